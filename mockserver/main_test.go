package mockserver

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/snowflakedb/gosnowflake/v2"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"SNOWFLAKE_DISABLE_PLATFORM_DETECTION": "true", "CHECKPOINT_DISABLE": "1"} {
		if err := os.Setenv(name, value); err != nil {
			panic(err)
		}
	}
	gosnowflake.GetLogger().SetOutput(io.Discard)
	os.Exit(m.Run())
}

// quotaScript blocks at 100 credits a month, with every kind of message on the way.
const quotaScript = `
CREATE DATABASE d; USE SCHEMA d.public;
CREATE USER ana EMAIL = 'ana@example.com' PASSWORD = 'ana-secret-1';
CREATE USER finops EMAIL = 'finops@example.com';
CREATE NOTIFICATION INTEGRATION hook TYPE = WEBHOOK ENABLED = TRUE WEBHOOK_URL = 'http://127.0.0.1:9/never-called';
CREATE PROCEDURE act(ids VARCHAR, note VARCHAR) RETURNS VARCHAR LANGUAGE SQL EXECUTE AS OWNER AS $$ BEGIN RETURN ids; END $$;
GRANT USAGE ON DATABASE d TO APPLICATION SNOWFLAKE;
GRANT USAGE ON SCHEMA d.public TO APPLICATION SNOWFLAKE;
GRANT USAGE ON PROCEDURE act(VARCHAR, VARCHAR) TO APPLICATION SNOWFLAKE;
GRANT USAGE ON INTEGRATION hook TO APPLICATION SNOWFLAKE;
CREATE SNOWFLAKE.CORE.QUOTA q();
CALL q!ADD_SHARED_RESOURCE('AI FUNCTION');
CALL q!SET_PER_USER_LIMIT(100);
CALL q!SET_ADMIN_EMAILS('finops@example.com');
CALL q!ADD_NOTIFICATION_INTEGRATION('hook');
CALL q!ADD_NOTIFICATION_THRESHOLD(80, 'ACTUAL', TRUE, 'MONTHLY');
CALL q!ADD_CUSTOM_ACTION(SYSTEM$REFERENCE('PROCEDURE', 'act(VARCHAR, VARCHAR)'), ['over'], 'ACTUAL', 100);
CALL q!SET_BLOCK_ENFORCEMENT_ENABLED(TRUE, TRUE);
`

var july = time.Date(2026, 7, 1, 9, 0, 0, 0, time.UTC)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type testServer struct {
	*Server
	t *testing.T
}

func start(t *testing.T, options Options) testServer {
	t.Helper()
	s, err := Start(options)
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return testServer{s, t}
}

func (s testServer) request(method, path, body string) *http.Request {
	r, err := http.NewRequest(method, s.URL()+path, strings.NewReader(body))
	check(s.t, err)
	r.Header.Set("Authorization", "Bearer "+s.Token())
	r.Header.Set("Content-Type", "application/json")
	return r
}

type answer struct {
	status int
	header http.Header
	body   string
}

func (s testServer) send(r *http.Request) answer {
	s.t.Helper()
	response, err := http.DefaultTransport.RoundTrip(r)
	check(s.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	check(s.t, err)
	return answer{response.StatusCode, response.Header, strings.TrimSpace(string(body))}
}

// expect sends a request with the server token, and returns the reply's body.
func (s testServer) expect(r *http.Request, status int, fragment string) string {
	s.t.Helper()
	got := s.send(r)
	if got.status != status || !strings.Contains(got.body, fragment) {
		s.t.Fatalf("%s %s: got %d %.300s\nwant %d with %s", r.Method, r.URL.Path, got.status, got.body, status, fragment)
	}
	return got.body
}

func (s testServer) post(path, body string, status int, fragment string) string {
	s.t.Helper()
	return s.expect(s.request(http.MethodPost, path, body), status, fragment)
}

func (s testServer) get(path, fragment string) string {
	s.t.Helper()
	return s.expect(s.request(http.MethodGet, path, ""), http.StatusOK, fragment)
}

func (s testServer) anaSpends(credits string) {
	s.t.Helper()
	s.post("/v1/usage", fmt.Sprintf(`{"events":[{"user":"ana","domain":"AI FUNCTION","credits":%q}]}`, credits), http.StatusOK, `"accepted":1`)
}

func parse[T any](t *testing.T, text string) (value T) {
	t.Helper()
	check(t, json.Unmarshal([]byte(text), &value))
	return value
}

// connect logs in with the real driver.
func (s testServer) connect(user, password string) *sql.DB {
	u, err := url.Parse(s.URL())
	check(s.t, err)
	port, err := strconv.Atoi(u.Port())
	check(s.t, err)
	db := sql.OpenDB(gosnowflake.NewConnector(gosnowflake.SnowflakeDriver{}, gosnowflake.Config{
		Account: "test", User: user, Password: password, Host: u.Hostname(), Port: port, Protocol: u.Scheme, MaxRetryCount: -1,
	}))
	s.t.Cleanup(func() { _ = db.Close() }) // The server may have stopped first.
	return db
}

// rows runs a statement as ADMIN, and returns a line for each row.
func (s testServer) rows(statement string) string {
	s.t.Helper()
	rows, err := s.connect("ADMIN", s.Token()).Query(statement)
	check(s.t, err)
	defer rows.Close()
	columns, err := rows.Columns()
	check(s.t, err)
	var lines []string
	for rows.Next() {
		cells, targets := make([]string, len(columns)), make([]any, len(columns))
		for i := range targets {
			targets[i] = new(sql.NullString)
		}
		check(s.t, rows.Scan(targets...))
		for i, target := range targets {
			cells[i] = strings.Join(strings.Fields(target.(*sql.NullString).String), " ")
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	check(s.t, rows.Err())
	return strings.Join(lines, "\n")
}
