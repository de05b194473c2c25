package bigquery

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/querylimit"
)

// These tests spell out Google's documented paths and bodies, so that the
// client cannot drift together with the reference server.
const (
	metricName = "projects/123/services/bigquery.googleapis.com/consumerQuotaMetrics/bigquery.googleapis.com%2Fquota%2Fquery%2Fusage"
	// Google's Go client escapes a name's %2F once more.
	metricPath   = "/v1beta1/projects/123/services/bigquery.googleapis.com/consumerQuotaMetrics/bigquery.googleapis.com%252Fquota%252Fquery%252Fusage"
	projectPath  = metricPath + "/limits/%252Fd%252Fproject"
	userPath     = metricPath + "/limits/%252Fd%252Fproject%252Fuser"
	overridePath = userPath + "/consumerOverrides/Cg1R"

	getUser      = "GET " + userPath
	getOperation = "GET /v1beta1/operations/quf.1"
	createTiB    = "POST " + userPath + `/consumerOverrides?force=true {"overrideValue":"1048576"}`

	noOverride = `{"quotaBuckets":[{"effectiveLimit":"-1","defaultLimit":"-1"}]}`
	running    = `{"name":"operations/quf.1"}`
	finished   = `{"name":"operations/quf.1","done":true,"response":{}}`

	hangUp = 0 // a status that stands for a connection cut before the reply
)

var userLimit = querylimit.Key{Project: "123", Per: querylimit.PerUser}

func withOverride(mib int) string {
	return fmt.Sprintf(`{"quotaBuckets":[{"effectiveLimit":"%d","defaultLimit":"-1","consumerOverride":{"name":%q,"overrideValue":"%[1]d"}}]}`,
		mib, metricName+"/limits/%2Fd%2Fproject%2Fuser/consumerOverrides/Cg1R")
}

func failure(reason string) string {
	return `{"message":"Google's words","details":[{"@type":"type.googleapis.com/google.rpc.ErrorInfo","reason":"` + reason + `"}]}`
}

func refused(reason string) string { return `{"error":` + failure(reason) + `}` }

type exchange struct {
	request string
	status  int
	reply   string
}

func describe(r *http.Request) string {
	query := r.URL.Query()
	query.Del("alt")
	query.Del("prettyPrint")
	body, _ := io.ReadAll(r.Body)
	target := strings.TrimSuffix(r.URL.EscapedPath()+"?"+query.Encode(), "?")
	return strings.TrimSpace(r.Method + " " + target + " " + string(body))
}

// scripted returns a client whose server expects exactly these requests, in order.
func scripted(t *testing.T, script ...exchange) *Client {
	t.Helper()
	var mu sync.Mutex
	t.Cleanup(func() {
		if len(script) > 0 {
			t.Errorf("never sent: %s", script[0].request)
		}
	})
	return serving(t, func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		if got := describe(r); len(script) == 0 || got != script[0].request {
			t.Errorf("unexpected request %s; still expected: %v", got, script)
			w.WriteHeader(http.StatusTeapot)
			return
		}
		next := script[0]
		script = script[1:]
		if next.status == hangUp {
			panic(http.ErrAbortHandler)
		}
		w.WriteHeader(next.status)
		_, _ = io.WriteString(w, next.reply)
	})
}

func serving(t *testing.T, handler http.HandlerFunc) *Client {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	client, err := New(t.Context(), Config{Endpoint: server.URL, AccessToken: "token"})
	if err != nil {
		t.Fatal(err)
	}
	client.timing.firstPause, client.timing.longestPause = time.Microsecond, time.Millisecond
	return client
}

func wantLimit(t *testing.T, want string) func(Limit, error) {
	return func(limit Limit, err error) {
		t.Helper()
		if got := fmt.Sprintf("default %v, override %v, effective %v", limit.Default, limit.Override, limit.Effective); err != nil || got != want {
			t.Errorf("got %s, error %v; want %s", got, err, want)
		}
	}
}

const oneTiB = "default unlimited, override 1 TiB, effective 1 TiB"

func TestGetReadsAnOmittedValueAsZeroAndSkipsRegionalBuckets(t *testing.T) {
	client := scripted(t, exchange{"GET " + projectPath, 200, `{"quotaBuckets":[
		{"effectiveLimit":"5","defaultLimit":"5","dimensions":{"region":"us-east1"}},
		{"defaultLimit":"209715200","consumerOverride":{"name":"n"}}]}`})
	wantLimit(t, "default 200 TiB, override 0 TiB, effective 0 TiB")(
		client.Get(t.Context(), querylimit.Key{Project: "123", Per: querylimit.PerProject}))
}

func TestCreateWaitsForTheOperationAndForTheValueToShow(t *testing.T) {
	client := scripted(t,
		exchange{getUser, 200, noOverride},
		exchange{createTiB, 200, running},
		exchange{getOperation, 200, running},
		exchange{getOperation, 200, finished},
		exchange{getUser, 200, noOverride},
		exchange{getUser, 200, withOverride(1048576)})
	wantLimit(t, oneTiB)(client.Create(t.Context(), userLimit, querylimit.TiB, true))
}

func TestSetSendsAZero(t *testing.T) {
	client := scripted(t,
		exchange{getUser, 200, withOverride(1048576)},
		exchange{"PATCH " + overridePath + `?force=false {"overrideValue":"0"}`, 200, finished},
		exchange{getUser, 200, withOverride(0)})
	wantLimit(t, "default unlimited, override 0 TiB, effective 0 TiB")(client.Set(t.Context(), userLimit, 0, false))
}

func TestSetWritesNothingWhenTheValueIsInPlace(t *testing.T) {
	client := scripted(t, exchange{getUser, 200, withOverride(1048576)})
	wantLimit(t, oneTiB)(client.Set(t.Context(), userLimit, querylimit.TiB, true))
}

func TestPassingFailuresAreRetriedAtEveryStep(t *testing.T) {
	client := scripted(t,
		exchange{getUser, 429, refused("RATE_LIMIT_EXCEEDED")},
		exchange{getUser, 200, noOverride},
		exchange{createTiB, 503, "<html>busy</html>"},
		exchange{createTiB, 200, running},
		exchange{getOperation, 500, "{}"},
		exchange{getOperation, 200, finished},
		exchange{getUser, 502, ""},
		exchange{getUser, 200, withOverride(1048576)})
	wantLimit(t, oneTiB)(client.Set(t.Context(), userLimit, querylimit.TiB, true))
}

func TestCreateRecognisesItsOwnOverrideAfterALostReply(t *testing.T) {
	client := scripted(t,
		exchange{getUser, 200, noOverride},
		exchange{createTiB, hangUp, ""},
		exchange{createTiB, 409, refused("COMMON_QUOTA_CONSUMER_OVERRIDE_ALREADY_EXISTS")},
		exchange{getUser, 200, withOverride(1048576)})
	wantLimit(t, oneTiB)(client.Create(t.Context(), userLimit, querylimit.TiB, true))
}

func TestCreateNeverTakesOverAnotherOverride(t *testing.T) {
	for name, script := range map[string][]exchange{
		"made earlier": {{getUser, 200, withOverride(1048576)}},
		"made at the same moment": {
			{getUser, 200, noOverride},
			{createTiB, 409, refused("COMMON_QUOTA_CONSUMER_OVERRIDE_ALREADY_EXISTS")},
			{getUser, 200, withOverride(1048576)},
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := scripted(t, script...).Create(t.Context(), userLimit, querylimit.TiB, true)
			if exists, ok := errors.AsType[*ExistsError](err); !ok || exists.Value != querylimit.TiB {
				t.Errorf("got %v, want an ExistsError of 1 TiB", err)
			}
		})
	}
}

func TestDeleteSurvivesALostReply(t *testing.T) {
	client := scripted(t,
		exchange{getUser, 200, withOverride(1048576)},
		exchange{"DELETE " + overridePath, 503, ""},
		exchange{"DELETE " + overridePath, 404, refused("")},
		exchange{getUser, 200, noOverride})
	if err := client.Delete(t.Context(), userLimit); err != nil {
		t.Error(err)
	}
}

func TestRefusalsAreTypedAndNotRetried(t *testing.T) {
	for _, test := range []struct {
		status int
		reply  string
		want   error
	}{
		{400, refused("COMMON_QUOTA_UNSAFE_OVERRIDE"), ErrUnsafe},
		{400, refused("COMMON_QUOTA_CONSUMER_OVERRIDE_TOO_HIGH"), ErrTooHigh},
		{401, refused("ACCESS_TOKEN_EXPIRED"), ErrUnauthenticated},
		{403, refused("SERVICE_DISABLED"), ErrPermissionDenied},
		{200, `{"name":"operations/quf.1","done":true,"error":` + failure("COMMON_QUOTA_UNSAFE_OVERRIDE") + `}`, ErrUnsafe},
	} {
		client := scripted(t, exchange{getUser, 200, noOverride}, exchange{createTiB, test.status, test.reply})
		_, err := client.Create(t.Context(), userLimit, querylimit.TiB, true)
		if !errors.Is(err, test.want) || !strings.Contains(err.Error(), "Google's words") {
			t.Errorf("%s: got %v, want %v with Google's message", test.reply, err, test.want)
		}
	}
}

func TestEveryWaitEnds(t *testing.T) {
	for _, test := range []struct {
		status      int
		write, want string
	}{
		{503, "", "HTTP 503: Service Unavailable"},
		{200, running, "operations/quf.1 is still running"},
		{200, finished, "was accepted but does not show"},
	} {
		client := serving(t, func(w http.ResponseWriter, r *http.Request) {
			if describe(r) == getUser {
				_, _ = io.WriteString(w, noOverride)
				return
			}
			w.WriteHeader(test.status)
			_, _ = io.WriteString(w, test.write)
		})
		client.timing.retries, client.timing.operation, client.timing.readBack = time.Millisecond, time.Millisecond, time.Millisecond
		if _, err := client.Create(t.Context(), userLimit, querylimit.TiB, true); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}

func TestAnInterruptStopsRetries(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	client := serving(t, func(w http.ResponseWriter, _ *http.Request) {
		cancel()
		w.WriteHeader(http.StatusServiceUnavailable)
	})
	if _, err := client.Get(ctx, userLimit); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}
