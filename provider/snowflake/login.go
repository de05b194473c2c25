package snowflake

import (
	"cmp"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/snowflakedb/gosnowflake/v2"
	"github.com/youmark/pkcs8"
)

const (
	defaultLoginTimeout = 10 * time.Second
	promptLoginTimeout  = 2 * time.Minute
	cleanupTimeout      = 5 * time.Second
)

var authenticators = map[string]gosnowflake.AuthType{
	"SNOWFLAKE":                 gosnowflake.AuthTypeSnowflake,
	"SNOWFLAKE_JWT":             gosnowflake.AuthTypeJwt,
	"PROGRAMMATIC_ACCESS_TOKEN": gosnowflake.AuthTypePat,
	"OAUTH":                     gosnowflake.AuthTypeOAuth,
	"OAUTH_CLIENT_CREDENTIALS":  gosnowflake.AuthTypeOAuthClientCredentials,
	"OAUTH_AUTHORIZATION_CODE":  gosnowflake.AuthTypeOAuthAuthorizationCode,
	"EXTERNALBROWSER":           gosnowflake.AuthTypeExternalBrowser,
	"OKTA":                      gosnowflake.AuthTypeOkta,
	"USERNAMEPASSWORDMFA":       gosnowflake.AuthTypeUsernamePasswordMFA,
	"WORKLOAD_IDENTITY":         gosnowflake.AuthTypeWorkloadIdentityFederation,
}

func authenticatorNames() []string { return slices.Sorted(maps.Keys(authenticators)) }

// prompts reports whether each login needs a person or uses up a code.
func prompts(config gosnowflake.Config) bool {
	return config.Passcode != "" || config.PasscodeInPassword || slices.Contains([]gosnowflake.AuthType{
		gosnowflake.AuthTypeExternalBrowser, gosnowflake.AuthTypeOAuthAuthorizationCode, gosnowflake.AuthTypeUsernamePasswordMFA,
	}, config.Authenticator)
}

func (s Settings) driverConfig() (gosnowflake.Config, error) {
	if s.account() == "" {
		return gosnowflake.Config{}, errors.New("no Snowflake account is set; set organization_name and account_name " +
			"(SNOWFLAKE_ORGANIZATION_NAME and SNOWFLAKE_ACCOUNT_NAME), or name a profile or a connection_name. " +
			"To try the provider without an account, run Terraform under `quota-server exec`")
	}
	v := s.Values
	// An identifier such as xy12345.eu-central-1 carries a region, which belongs only in the host.
	account, _, _ := strings.Cut(s.account(), ".")
	config := gosnowflake.Config{
		Account: account, User: v["user"], Role: v["role"], Warehouse: v["warehouse"],
		Protocol: s.URL().Scheme, Host: s.URL().Hostname(), Port: s.number("port"),
		Password: v["password"], Passcode: v["passcode"], PasscodeInPassword: s.flag("passcode_in_password"),

		OauthClientID: v["oauth_client_id"], OauthClientSecret: v["oauth_client_secret"],
		OauthAuthorizationURL: v["oauth_authorization_url"], OauthTokenRequestURL: v["oauth_token_request_url"],
		OauthRedirectURI: v["oauth_redirect_uri"], OauthScope: v["oauth_scope"],

		WorkloadIdentityProvider:      v["workload_identity_provider"],
		WorkloadIdentityEntraResource: v["workload_identity_entra_resource"],

		ProxyHost: v["proxy_host"], ProxyPort: s.number("proxy_port"), ProxyProtocol: v["proxy_protocol"],
		ProxyUser: v["proxy_user"], ProxyPassword: v["proxy_password"], NoProxy: v["no_proxy"],

		CleanupTimeout: cleanupTimeout, MaxRetryCount: s.number("max_retry_count"),

		ServerSessionKeepAlive: s.flag("keep_session_alive"),
		DisableOCSPChecks:      s.flag("disable_ocsp_checks"),
		Application:            "terraform-provider-quota",
		Params:                 map[string]*string{},
	}
	for name, value := range s.Params {
		config.Params[strings.ToUpper(name)] = &value
	}
	// Cycles are in UTC, so the dates given to quota methods must be too.
	config.Params["TIMEZONE"] = new("UTC")
	if v["max_retry_count"] != "" && config.MaxRetryCount == 0 {
		config.MaxRetryCount = -1 // The driver takes zero for its default.
	}
	if v["disable_ocsp_checks"] != "" && !config.DisableOCSPChecks {
		config.OCSPFailOpen = gosnowflake.OCSPFailOpenTrue
	}
	err := s.authenticate(&config)
	s.setTimeouts(&config)
	return config, err
}

//nolint:staticcheck // The driver has deprecated these fields but has nothing in their place.
func (s Settings) setTimeouts(config *gosnowflake.Config) {
	config.LoginTimeout = s.loginTimeout(*config)
	config.RequestTimeout = s.seconds("request_timeout")
	config.ClientTimeout = s.seconds("client_timeout")
	config.JWTExpireTimeout = s.seconds("jwt_expire_timeout")
}

func (s Settings) loginTimeout(config gosnowflake.Config) time.Duration {
	if prompts(config) {
		return cmp.Or(s.seconds("login_timeout"), promptLoginTimeout)
	}
	return cmp.Or(s.seconds("login_timeout"), defaultLoginTimeout)
}

func (s Settings) seconds(name string) time.Duration {
	return time.Duration(s.number(name)) * time.Second
}

// authenticate sets the authenticator and the credentials that it needs.
func (s Settings) authenticate(config *gosnowflake.Config) (err error) {
	name, okta := s.authenticatorName(), s.Values["okta_url"]
	if strings.HasPrefix(name, "https://") { // connections.toml names Okta by its URL.
		name, okta = "OKTA", name
	}
	known, found := find(authenticatorNames(), func(known string) bool { return foldKey(known) == foldKey(name) })
	if !found {
		return fmt.Errorf("unknown authenticator %q; use one of %s", name, strings.Join(authenticatorNames(), ", "))
	}
	config.Authenticator = authenticators[known]
	switch known {
	case "SNOWFLAKE_JWT":
		config.PrivateKey, err = s.privateKey()
	case "OKTA":
		if config.OktaURL, err = url.Parse(okta); err != nil || config.OktaURL.Scheme != "https" {
			return fmt.Errorf("okta_url is %q; the OKTA authenticator needs a URL such as https://example.okta.com", okta)
		}
	default:
		config.Token, err = s.secret("token", "token_file_path")
	}
	return err
}

func (s Settings) authenticatorName() string {
	switch v := s.Values; {
	case v["authenticator"] != "":
		return v["authenticator"]
	case v["private_key"] != "" || v["private_key_file"] != "":
		return "SNOWFLAKE_JWT"
	case v["password"] == "" && (v["token"] != "" || v["token_file_path"] != ""):
		return "OAUTH"
	default:
		return "SNOWFLAKE"
	}
}

// secret returns an option that may be given as text or as a file.
func (s Settings) secret(option, fileOption string) (string, error) {
	if s.Values[option] != "" || s.Values[fileOption] == "" {
		return strings.TrimSpace(s.Values[option]), nil
	}
	text, err := readPrivateFile(s.Values[fileOption])
	if err != nil {
		return "", fmt.Errorf("cannot read %s: %w", fileOption, err)
	}
	return strings.TrimSpace(string(text)), nil
}

func (s Settings) privateKey() (*rsa.PrivateKey, error) {
	text, err := s.secret("private_key", "private_key_file")
	if err != nil {
		return nil, err
	}
	// CI systems often hold a key on one line, with \n for each break.
	block, _ := pem.Decode([]byte(strings.ReplaceAll(text, `\n`, "\n")))
	if block == nil {
		return nil, errors.New("key-pair login needs private_key or private_key_file to hold PEM text, from -----BEGIN to the END line")
	}
	var key *rsa.PrivateKey
	switch passphrase := s.Values["private_key_passphrase"]; {
	case block.Type == "RSA PRIVATE KEY":
		key, err = x509.ParsePKCS1PrivateKey(block.Bytes)
	case block.Type != "ENCRYPTED PRIVATE KEY":
		key, err = pkcs8.ParsePKCS8PrivateKeyRSA(block.Bytes)
	case passphrase == "":
		return nil, errors.New("the private key is encrypted; set private_key_passphrase")
	default:
		if key, err = pkcs8.ParsePKCS8PrivateKeyRSA(block.Bytes, []byte(passphrase)); err != nil {
			return nil, fmt.Errorf("cannot decrypt the private key; check private_key_passphrase: %w", err)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the private key is not an RSA key in PKCS #8 or unencrypted PKCS #1 form: %w", err)
	}
	return key, nil
}
