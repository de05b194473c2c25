package install_test

import (
	"net/http"
	"testing"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver"
)

func TestServerStarts(t *testing.T) {
	server, err := mockserver.Start(mockserver.Options{InitSQL: "CREATE USER ana"})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()

	// server.Env() holds the SNOWFLAKE_* variables for the code under test.
	reply, err := http.Get(server.URL() + "/healthz")
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		t.Errorf("health check: %s", reply.Status)
	}
}
