package snowflake

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
)

// Kind is the type of an option's value.
type Kind int

// The kinds of option.
const (
	Text Kind = iota
	Secret
	Number
	Flag
)

// Option is one connection setting, named as in Snowflake's own provider.
type Option struct {
	Name        string
	Kind        Kind
	Description string
}

// Variable returns the environment variable that sets o.
func (o Option) Variable() string { return "SNOWFLAKE_" + strings.ToUpper(o.Name) }

// Options lists the connection settings.
var Options = []Option{
	{"organization_name", Text, "Organization of the account. Goes with `account_name`."},
	{"account_name", Text, "Name of the account within its organization."},
	{"account", Text, "Whole account identifier, such as `myorg-myaccount`, instead of `organization_name` and `account_name`."},
	{"user", Text, "Login name."},
	{"role", Text, "Role that runs every statement. Default: the user's default role."},
	{"warehouse", Text, "Warehouse of the session. Default: the user's default warehouse."},
	{"host", Text, "Host name, without a scheme. Default: `<account>.snowflakecomputing.com`."},
	{"port", Number, "TCP port. Default: `443`."},
	{"protocol", Text, "`https` (default) or `http`."},
	{"profile", Text, "Profile in the file of Snowflake's own provider, `~/.snowflake/config` or `SNOWFLAKE_CONFIG_PATH`."},
	{"connection_name", Text, "Connection in `connections.toml`, in `~/.snowflake` or `SNOWFLAKE_HOME`."},
	{"authenticator", Text, "One of `" + strings.Join(authenticatorNames(), "`, `") + "`. " +
		"Default: `SNOWFLAKE_JWT` with a private key, `OAUTH` with only a token, otherwise `SNOWFLAKE`."},
	{"password", Secret, "Password."},
	{"token", Secret, "OAuth token, or access token with `authenticator = \"PROGRAMMATIC_ACCESS_TOKEN\"`."},
	{"token_file_path", Text, "File that holds `token`."},
	{"private_key", Secret, "RSA private key as PEM text, for key-pair login."},
	{"private_key_file", Text, "File that holds `private_key`."},
	{"private_key_passphrase", Secret, "Passphrase of an encrypted PKCS #8 key."},
	{"passcode", Secret, "One-time code for multi-factor login."},
	{"passcode_in_password", Flag, "Whether the password ends in the one-time code. Default: `false`."},
	{"okta_url", Text, "URL of the Okta server, for the `OKTA` authenticator."},
	{"oauth_client_id", Text, "OAuth client id."},
	{"oauth_client_secret", Secret, "OAuth client secret."},
	{"oauth_authorization_url", Text, "Authorization URL of an external OAuth server. Default: Snowflake's own."},
	{"oauth_token_request_url", Text, "Token URL of an external OAuth server. Default: Snowflake's own."},
	{"oauth_redirect_uri", Text, "Redirect URI registered with the OAuth server. Default: a free loopback port."},
	{"oauth_scope", Text, "OAuth scopes, separated by spaces. Default: derived from `role`."},
	{"workload_identity_provider", Text, "`AWS`, `AZURE`, `GCP` or `OIDC`, for the `WORKLOAD_IDENTITY` authenticator."},
	{"workload_identity_entra_resource", Text, "Entra resource, for workload identity on Azure. Default: Snowflake's own."},
	{"login_timeout", Number, "Seconds to keep trying to log in. Default: `10`, or `120` if the login waits for a person."},
	{"request_timeout", Number, "Seconds to keep retrying a statement. Default: no limit but `max_retry_count`."},
	{"client_timeout", Number, "Seconds allowed for one HTTP request. Default: `900`."},
	{"jwt_expire_timeout", Number, "Seconds for which a key-pair login token is valid. Default: `60`."},
	{"max_retry_count", Number, "Retries of a request after a network error or a busy server. Default: `7`."},
	{"keep_session_alive", Flag, "Whether a session outlives its connection. Default: `false`."},
	{"disable_ocsp_checks", Flag, "Set `false` to check certificates for revocation by OCSP. Default: `true`, as in the driver."},
	{"driver_tracing", Text, "Level of the Snowflake driver's own log, which `TF_LOG=DEBUG` shows: `trace`, `debug`, `info`, `warn`, " +
		"`error`, `fatal` or `off`. Default: `off`."},
	{"proxy_host", Text, "Host of an HTTP proxy. Default: the proxy in `HTTPS_PROXY`, if any."},
	{"proxy_port", Number, "TCP port of the proxy. Goes with `proxy_host`."},
	{"proxy_user", Text, "User name for the proxy."},
	{"proxy_password", Secret, "Password for the proxy."},
	{"proxy_protocol", Text, "`http` (default) or `https`."},
	{"no_proxy", Text, "Hosts to reach without the proxy, separated by commas."},
}

// Settings say where and how to log in.
type Settings struct {
	// Values holds options by name. An empty value is unset.
	Values map[string]string
	// Params holds session parameters.
	Params map[string]string
}

// Complete fills what s lacks from the environment, and then from a profile or
// a named connection.
func (s Settings) Complete() (Settings, error) {
	environment := Settings{Values: map[string]string{}}
	for _, option := range Options {
		environment.Values[option.Name] = os.Getenv(option.Variable())
	}
	s = s.over(environment)
	stored, err := s.stored()
	if err != nil {
		return Settings{}, err
	}
	s = s.over(stored)
	return s, s.validate()
}

// over returns s with its gaps filled from fallback.
func (s Settings) over(fallback Settings) Settings {
	merged := Settings{Values: map[string]string{}, Params: map[string]string{}}
	for _, option := range Options {
		merged.Values[option.Name] = cmp.Or(s.Values[option.Name], fallback.Values[option.Name])
	}
	// These pairs say one thing in two ways, and the nearer source must win.
	for _, pair := range [][2]string{{"account", "account_name"}, {"private_key", "private_key_file"}, {"token", "token_file_path"}} {
		if first, second := s.Values[pair[0]], s.Values[pair[1]]; first != "" || second != "" {
			merged.Values[pair[0]], merged.Values[pair[1]] = first, second
		}
	}
	maps.Copy(merged.Params, fallback.Params)
	maps.Copy(merged.Params, s.Params)
	return merged
}

func (s Settings) validate() error {
	for _, option := range Options {
		value := s.Values[option.Name]
		if value == "" {
			continue
		}
		if _, err := strconv.ParseUint(value, 10, 31); option.Kind == Number && err != nil {
			return fmt.Errorf("%s (%s) is %q; use a whole number, zero or more", option.Name, option.Variable(), value)
		}
		if _, err := strconv.ParseBool(value); option.Kind == Flag && err != nil {
			return fmt.Errorf("%s (%s) is %q; use true or false", option.Name, option.Variable(), value)
		}
	}
	if protocol := s.URL().Scheme; protocol != "https" && protocol != "http" {
		return fmt.Errorf("protocol (SNOWFLAKE_PROTOCOL) is %q; use https or http", protocol)
	}
	if host := s.Values["host"]; strings.Contains(host, "/") || strings.Count(host, ":") == 1 {
		return fmt.Errorf("host (SNOWFLAKE_HOST) is %q; give the name alone, and set protocol and port separately", host)
	}
	if s.Values["proxy_host"] != "" && s.number("proxy_port") == 0 {
		return errors.New("proxy_host is set without a port; set proxy_port (SNOWFLAKE_PROXY_PORT)")
	}
	return nil
}

// account returns the account identifier, or "" if s names no account.
func (s Settings) account() string {
	if organization, name := s.Values["organization_name"], s.Values["account_name"]; organization != "" && name != "" {
		return organization + "-" + name
	}
	return s.Values["account"]
}

// URL returns the address of the account.
func (s Settings) URL() *url.URL {
	host := cmp.Or(s.Values["host"], s.account()+".snowflakecomputing.com")
	return &url.URL{
		Scheme: strings.ToLower(cmp.Or(s.Values["protocol"], "https")),
		Host:   net.JoinHostPort(host, cmp.Or(s.Values["port"], "443")),
	}
}

// number and flag read values that validate has passed; unset reads as zero.
func (s Settings) number(name string) int {
	n, _ := strconv.Atoi(s.Values[name])
	return n
}

func (s Settings) flag(name string) bool {
	b, _ := strconv.ParseBool(s.Values[name])
	return b
}
