package mockserver_test

import (
	"bytes"
	"compress/gzip"
	"net/http"
	"strings"
	"testing"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver"
)

func TestSpendBlocksUntilTheClockMoves(t *testing.T) {
	s := start(t, mockserver.Options{Clock: july, InitSQL: quotaScript})
	const ana = `{"user":"ana","domain":"AI FUNCTION","entity":"ai_complete"}`
	const batch = `{"events":[{"id":"a","user":"ana","domain":"ai_function","credits":99.9},{"id":"b","user":"ANA","domain":"AI FUNCTION","credits":"0.1"}]}`
	s.post("/v1/check", ana, http.StatusOK, `{"allowed":true}`)
	s.post("/v1/usage", batch, http.StatusOK, `{"accepted":2,"duplicates":0}`)
	s.post("/v1/usage", batch, http.StatusOK, `{"accepted":0,"duplicates":2}`)
	s.post("/v1/check", ana, http.StatusForbidden,
		`"blocks":[{"quota":"D.PUBLIC.Q","cycle":"MONTHLY","limit":"100","spend":"100","blocked_until":"2026-08-01T00:00:00Z"}]`)
	s.get("/v1/outbox?kind=blocked", `"user":"ANA"`)
	s.post("/v1/nothing", ana, http.StatusNotFound, "no_route")
	s.post("/v1/outbox", ana, http.StatusMethodNotAllowed, "wrong_method")
	for _, metric := range []string{
		"quota_active_blocks 1", `quota_usage_events_total{result="duplicate"} 2`, `quota_checks_total{result="refused"} 1`,
		`quota_http_request_duration_seconds_count{route="/v1/check",status="403"} 1`,
		`_count{route="/v1/check",status="200"} 1`, `_count{route="none",status="404"} 1`, `_count{route="none",status="405"} 1`,
	} {
		s.get("/metrics", metric)
	}
	s.post("/v1/clock", `{"advance":"30d15h"}`, http.StatusOK, `"now":"2026-08-01T00:00:00Z"`)
	s.post("/v1/check", ana, http.StatusOK, `{"allowed":true}`)
}

func TestCortexCodeRefusalSaysWhenAccessReturns(t *testing.T) {
	s := start(t, mockserver.Options{Clock: july, InitSQL: `ALTER ACCOUNT SET CORTEX_CODE_CLI_DAILY_EST_CREDIT_LIMIT_PER_USER = 20`})
	const subject = `"user":"admin","domain":"CORTEX CODE","entity":"CORTEX_CODE_CLI"`
	s.post("/v1/usage", `{"events":[{`+subject+`,"credits":"21","at":"2026-06-30T11:12:13Z"}]}`, http.StatusOK, "")
	s.post("/v1/check", `{`+subject+`}`, http.StatusForbidden,
		`adjust your limit.","blocks":[{"surface":"CLI","level":"ACCOUNT","limit":"20","spend":"21","blocked_until":"2026-07-01T11:12:13Z"}]`)
}

func TestBadRequestsNameTheCauseAndChangeNothing(t *testing.T) {
	s := start(t, mockserver.Options{Clock: july, InitSQL: quotaScript + `CREATE USER "lee";`})
	const good = `{"user":"ana","domain":"AI FUNCTION","credits":"1"}`
	after := func(fields string) string { return `{"events":[` + good + `,{` + fields + `}]}` }
	credits := func(value string) string { return after(`"user":"ana","domain":"AI FUNCTION","credits":` + value) }
	for _, c := range []struct {
		path, body string
		status     int
		want       string
	}{
		{"/v1/usage", credits(`"-1"`), 400, `events[1]: credits \"-1\" are negative`},
		{"/v1/usage", credits(`"NaN"`), 400, "not a number"},
		{"/v1/usage", credits(`1e30`), 400, "above the maximum"},
		{"/v1/usage", credits(`"1","at":"2026-07-01T09:00:01Z"`), 400, "move the clock first"},
		{"/v1/usage", credits(`"1","at":"1969-07-20T20:17:00Z"`), 400, "out of range"},
		{"/v1/usage", credits(`"1","credit":"2"`), 400, `unknown field \"credit\"`},
		{"/v1/usage", after(`"user":"ana","domain":"AI FUNCTION"`), 400, `\"credits\" is required`},
		{"/v1/usage", after(`"user":"ana","domain":"AI","credits":"1"`), 400, "use AI FUNCTION, CORTEX AGENT"},
		{"/v1/usage", after(`"user":"bob","domain":"AI FUNCTION","credits":"1"`), 404, "CREATE USER BOB"},
		{"/v1/usage", after(`"user":"lee","domain":"AI FUNCTION","credits":"1"`), 404, "differs only in case"},
		{"/v1/usage", `{"events":[` + strings.Repeat(good+",", 10_000) + good + `]}`, 400, "at most 10000 events"},
		{"/v1/usage", `{"events":[` + good + `]}{"events":[]}`, 400, "more than one JSON value"},
		{"/v1/usage", `{"events":` + good + `}`, 400, `The field \"events\" cannot be a JSON object`},
		{"/v1/usage", `{}`, 400, `\"events\" is required`},
		{"/v1/check", `{"user":"ana","domain":"CORTEX CODE","entity":"vim"}`, 400, "use CLI, SNOWSIGHT or DESKTOP"},
		{"/v1/clock", `{"set":"2026-06-01T00:00:00Z"}`, 400, "only moves forward"},
		{"/v1/clock", `{"advance":"tomorrow"}`, 400, "such as 90m, 24h or 30d"},
		{"/v1/clock", `{}`, 400, "Send either"},
		{"/v1/faults", `{"match":"(","mode":"error"}`, 400, "missing closing )"},
		{"/v1/faults", `{"mode":"explode"}`, 400, "use error, unavailable, drop_reply or delay"},
		{"/v1/faults", `{"mode":"delay"}`, 400, "needs a delay"},
		{"/v1/outbox", ``, 405, "does not take POST"},
		{"/v2/usage", ``, 404, "no route"},
	} {
		s.post(c.path, c.body, c.status, c.want)
	}
	if got := s.rows(`SELECT credits FROM SNOWFLAKE.ACCOUNT_USAGE.USER_AI_USAGE_HISTORY`); got != "" {
		t.Errorf("refused batches left spend: %s", got)
	}
	s.get("/v1/clock", "2026-07-01T09:00:00Z")
}

func TestBodyIsLimitedAlsoAfterGunzip(t *testing.T) {
	s := start(t, mockserver.Options{})
	zipped := func(padding int) *http.Request {
		var body bytes.Buffer
		w := gzip.NewWriter(&body)
		_, err := w.Write([]byte(`{"events":[]}` + strings.Repeat(" ", padding-len(`{"events":[]}`))))
		check(t, err)
		check(t, w.Close())
		r := s.request(http.MethodPost, "/v1/usage", body.String())
		r.Header.Set("Content-Encoding", "gzip")
		return r
	}
	s.expect(zipped(16<<20), http.StatusOK, `"accepted":0`)
	s.expect(zipped(16<<20+1), http.StatusRequestEntityTooLarge, "16 MiB")

	plain := s.request(http.MethodPost, "/v1/usage", strings.Repeat(" ", 16<<20+1))
	plain.Header.Set("Expect", "100-continue") // The refusal comes before the body is sent.
	s.expect(plain, http.StatusRequestEntityTooLarge, "16 MiB")
}

func TestWallClockCannotBeMoved(t *testing.T) {
	start(t, mockserver.Options{}).post("/v1/clock", `{"advance":"1h"}`, http.StatusBadRequest, "--clock")
}
