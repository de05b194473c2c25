package snowflake

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/snowflakedb/gosnowflake/v2"
	"github.com/youmark/pkcs8"
)

// isolate clears the connection variables, and returns the folder of the files.
func isolate(t *testing.T) string {
	t.Helper()
	for _, option := range Options {
		t.Setenv(option.Variable(), "")
	}
	home := t.TempDir()
	t.Setenv("SNOWFLAKE_HOME", home)
	t.Setenv("SNOWFLAKE_CONFIG_PATH", filepath.Join(home, "config"))
	t.Setenv("SNOWFLAKE_DEFAULT_CONNECTION_NAME", "")
	return home
}

func writeFile(t *testing.T, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// configOf resolves settings as a login would, without making one.
func configOf(values map[string]string) (gosnowflake.Config, error) {
	settings, err := Settings{Values: values}.Complete()
	if err != nil {
		return gosnowflake.Config{}, err
	}
	return settings.driverConfig()
}

func TestTheBlockBeatsTheEnvironmentWhichBeatsTheProfile(t *testing.T) {
	writeFile(t, isolate(t), "config", `[work]
organizationname = "org"
account_name = "file"
user = "file"
role = "file"
warehouse = "file"
[work.params]
query_tag = "terraform"
timezone = "Asia/Tokyo"`)
	t.Setenv("SNOWFLAKE_USER", "environment")
	t.Setenv("SNOWFLAKE_ROLE", "environment")
	config, err := configOf(map[string]string{"profile": "work", "role": "block"})
	must(t, err)
	wantEqual(t, []string{config.Host, config.Role, config.User, config.Warehouse}, []string{"org-file.snowflakecomputing.com", "block", "environment", "file"})
	wantEqual(t, config.Params, map[string]*string{"QUERY_TAG": new("terraform"), "TIMEZONE": new("UTC")})
}

func TestTheDefaultConnectionIsNotMixedWithAnotherAccount(t *testing.T) {
	writeFile(t, isolate(t), "connections.toml", "[default]\naccount = 'xy123.eu-central-1'\npassword = 'stored'\n")
	config, err := configOf(nil)
	must(t, err)
	wantEqual(t, []string{config.Account, config.Host, config.Password}, []string{"xy123", "xy123.eu-central-1.snowflakecomputing.com", "stored"})

	config, err = configOf(map[string]string{"account": "other"})
	must(t, err)
	wantEqual(t, config.Password, "")
}

func TestAConnectionWithAnEncryptedKeyFileKeepsItsPassphraseLocal(t *testing.T) {
	home := isolate(t)
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	der, err := pkcs8.MarshalPrivateKey(key, []byte("sesame"), nil)
	must(t, err)
	keyFile := writeFile(t, home, "key.p8", string(pem.EncodeToMemory(&pem.Block{Type: "ENCRYPTED PRIVATE KEY", Bytes: der})))
	writeFile(t, home, "connections.toml", fmt.Sprintf(
		"\ufeff[ci]\r\naccount = 'a'\r\nport = 8080\r\nprivate_key_file = '%s'\r\nprivate_key_file_pwd = 'sesame'\r\n", keyFile))
	config, err := configOf(map[string]string{"connection_name": "ci"})
	must(t, err)
	if config.Port != 8080 || config.Authenticator != gosnowflake.AuthTypeJwt || !key.Equal(config.PrivateKey) || len(config.Params) != 1 {
		t.Errorf("got port %d, authenticator %s and parameters %v", config.Port, config.Authenticator, config.Params)
	}
}

func TestTheAuthenticatorFollowsTheCredentials(t *testing.T) {
	isolate(t)
	for want, values := range map[string]map[string]string{
		"SNOWFLAKE":                 {"password": "p", "token": "t"},
		"OAUTH":                     {"token": "t"},
		"PROGRAMMATIC_ACCESS_TOKEN": {"token": "t", "authenticator": "programmatic_access_token"},
		"USERNAME_PASSWORD_MFA":     {"authenticator": "UsernamePasswordMFA"},
		"OKTA":                      {"authenticator": "https://example.okta.com"},
		"EXTERNALBROWSER":           {"authenticator": "externalbrowser"},
		"WORKLOAD_IDENTITY":         {"authenticator": "WORKLOAD_IDENTITY"},
	} {
		values["account"] = "a"
		config, err := configOf(values)
		must(t, err)
		wantEqual(t, config.Authenticator.String(), want)
		wantEqual(t, Settings{}.loginTimeout(config) > 15*time.Second, want == "EXTERNALBROWSER" || want == "USERNAME_PASSWORD_MFA")
	}
}

func TestBadSettingsNameTheFix(t *testing.T) {
	home := isolate(t)
	writeFile(t, home, "connections.toml", "[one]\npassword = 'x'\n")
	writeFile(t, home, "config", "[broken]\npassword = hunter2\n")
	latin1 := writeFile(t, home, "key", "caf\xe9")
	open := writeFile(t, home, "token", "t")
	must(t, os.Chmod(open, 0o666))
	for want, values := range map[string]map[string]string{
		"set organization_name and account_name": {"connection_name": "one"},
		"use a whole number":                     {"account": "a", "port": "https"},
		"use true or false":                      {"account": "a", "keep_session_alive": "maybe"},
		"use https or http":                      {"account": "a", "protocol": "ftp"},
		"give the name alone":                    {"account": "a", "host": "https://example.com"},
		"set protocol and port separately":       {"account": "a", "host": "127.0.0.1:8484"},
		"set proxy_port":                         {"account": "a", "proxy_host": "127.0.0.1"},
		"use one of EXTERNALBROWSER":             {"account": "a", "authenticator": "magic"},
		"needs a URL":                            {"account": "a", "authenticator": "okta"},
		"to hold PEM text":                       {"account": "a", "private_key": "hunter2"},
		"save it as UTF-8":                       {"account": "a", "private_key_file": latin1},
		"run chmod 600":                          {"account": "a", "token_file_path": open},
		`it has ["one"]`:                         {"connection_name": "two"},
		"not valid TOML at line 2":               {"profile": "broken"},
		"keep one":                               {"profile": "a", "connection_name": "b"},
	} {
		_, err := configOf(values)
		if wantError(t, err, want); strings.Contains(fmt.Sprint(err), "hunter2") {
			t.Errorf("%v shows a secret", err)
		}
	}
}

func TestPlatformDetectionIsOffUnlessTheUserChose(t *testing.T) {
	t.Setenv(platformDetection, "false")
	must(t, disablePlatformDetection())
	wantEqual(t, os.Getenv(platformDetection), "false")

	must(t, os.Unsetenv(platformDetection))
	must(t, disablePlatformDetection())
	wantEqual(t, os.Getenv(platformDetection), "true")
}

func TestProxySettingsReachTheDriver(t *testing.T) {
	isolate(t)
	t.Setenv("SNOWFLAKE_PROXY_PASSWORD", "p")
	c, err := configOf(map[string]string{
		"account": "a", "proxy_host": "127.0.0.1", "proxy_port": "3128", "proxy_user": "u", "proxy_protocol": "https", "no_proxy": ".internal",
	})
	must(t, err)
	wantEqual(t, fmt.Sprintf("%s://%s:%s@%s:%d %s", c.ProxyProtocol, c.ProxyUser, c.ProxyPassword, c.ProxyHost, c.ProxyPort, c.NoProxy),
		"https://u:p@127.0.0.1:3128 .internal")
}

func TestALoneTokenLogsInByOAuth(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var login struct {
			Data struct{ Authenticator, Token string }
		}
		if err := json.NewDecoder(r.Body).Decode(&login); err != nil {
			t.Error(err)
		}
		fmt.Fprintf(w, `{"success":false,"code":"390303","message":"Refused %s %s."}`, login.Data.Authenticator, login.Data.Token)
	}))
	defer server.Close()
	host, port, err := net.SplitHostPort(server.Listener.Addr().String())
	must(t, err)
	_, err = NewClient(func() (Settings, error) {
		return Settings{Values: map[string]string{"account": "a", "host": host, "port": port, "protocol": "http", "token": "abc"}}, nil
	}).Now(t.Context())
	wantError(t, err, "cannot log in to Snowflake at "+host, "Refused OAUTH abc.")
}
