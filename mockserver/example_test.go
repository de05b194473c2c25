package mockserver_test

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"strings"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver"
)

func ExampleStart() {
	server, err := mockserver.Start(mockserver.Options{
		Clock:   time.Date(2026, 7, 1, 9, 0, 0, 0, time.UTC),
		InitSQL: "CREATE USER ana",
	})
	if err != nil {
		log.Panic(err)
	}
	defer server.Close()

	body := strings.NewReader(`{"events":[{"user":"ana","domain":"AI FUNCTION","credits":"130"}]}`)
	request, _ := http.NewRequest(http.MethodPost, server.URL()+"/v1/usage", body)
	request.Header.Set("Authorization", "Bearer "+server.Token())
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		log.Panic(err)
	}
	defer response.Body.Close()
	receipt, _ := io.ReadAll(response.Body)
	fmt.Print(string(receipt))
	// Output: {"accepted":1,"duplicates":0}
}
