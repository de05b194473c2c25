package simulator_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/domain"
	"github.com/terraformproviderquota/terraform-provider-quota/provider/internal/simulator"
)

func TestSnowflakeIsRefusedWithoutARequest(t *testing.T) {
	// A request would fail with this context's error instead.
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := simulator.Connect(ctx, &url.URL{Scheme: "https", Host: "org-account.SnowflakeComputing.invalid:443"}, "token")
	if err == nil || !strings.Contains(err.Error(), "is a Snowflake account") {
		t.Errorf("got %v", err)
	}
}

func TestALostReplyIsRetriedWithTheSameEvents(t *testing.T) {
	bodies := make(chan string, 3)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/healthz" {
			return
		}
		body, _ := io.ReadAll(r.Body)
		if bodies <- string(body); len(bodies) == 1 {
			panic(http.ErrAbortHandler)
		}
		fmt.Fprint(w, `{"accepted":0,"duplicates":1}`)
	}))
	defer server.Close()
	client, err := simulator.Connect(t.Context(), &url.URL{Scheme: "http", Host: server.Listener.Addr().String()}, "token")
	if err == nil {
		_, err = client.Record(t.Context(), []simulator.Event{{ID: "e1", User: "ANA", Domain: domain.AIFunction, Credits: credit.One / 10}})
	}
	if err != nil {
		t.Fatal(err)
	}
	for range 2 {
		if got, want := <-bodies, `{"events":[{"id":"e1","user":"ANA","domain":"AI FUNCTION","credits":"0.1"}]}`; got != want {
			t.Errorf("sent %s, want %s", got, want)
		}
	}
}
