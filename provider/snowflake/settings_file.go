package snowflake

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// synonyms maps the keys of other Snowflake clients, folded, to options.
var synonyms = map[string]string{
	"username":          "user",
	"rolename":          "role",
	"privatekeypath":    "private_key_file",
	"privatekeyraw":     "private_key",
	"privatekeyfilepwd": "private_key_passphrase",
}

var errNoTable = errors.New("no such table")

// stored returns the profile or connection that s names. The default one is
// used only if s names no account, so that credentials kept for one account
// are never sent to another.
func (s Settings) stored() (Settings, error) {
	profiles := cmp.Or(os.Getenv("SNOWFLAKE_CONFIG_PATH"), expandHome("~/.snowflake/config"))
	connections := filepath.Join(expandHome(cmp.Or(os.Getenv("SNOWFLAKE_HOME"), "~/.snowflake")), "connections.toml")
	switch profile, connection := s.Values["profile"], s.Values["connection_name"]; {
	case profile != "" && connection != "":
		return Settings{}, errors.New("both profile and connection_name are set; keep one")
	case profile != "":
		return readSettings(profiles, profile)
	case connection != "":
		return readSettings(connections, connection)
	case s.account() != "" || s.Values["host"] != "":
		return Settings{}, nil
	}
	if connection := os.Getenv("SNOWFLAKE_DEFAULT_CONNECTION_NAME"); connection != "" {
		return readSettings(connections, connection)
	}
	for _, path := range []string{profiles, connections} {
		if found, err := readSettings(path, "default"); !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, errNoTable) {
			return found, err
		}
	}
	return Settings{}, nil
}

// readSettings reads one table of a TOML file. The driver has a reader too,
// but it refuses numeric ports and sends keys that it does not know, such as a
// key's passphrase, to the server.
func readSettings(path, name string) (Settings, error) {
	text, err := readPrivateFile(path)
	if err != nil {
		return Settings{}, fmt.Errorf("cannot read the connection settings %q: %w", name, err)
	}
	var tables map[string]any
	if err := toml.Unmarshal(text, &tables); err != nil {
		// The parser's message can quote the file, which holds secrets.
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, column := syntax.Position()
			return Settings{}, fmt.Errorf("%s is not valid TOML at line %d, column %d", path, line, column)
		}
		return Settings{}, fmt.Errorf("%s is not valid TOML; look for a key or table that appears twice", path)
	}
	table, ok := tables[name].(map[string]any)
	if !ok {
		return Settings{}, fmt.Errorf("%s: %w as [%s]; it has %q", path, errNoTable, name, slices.Sorted(maps.Keys(tables)))
	}
	return settingsOf(table), nil
}

// settingsOf ignores keys that are no option, as other clients share the file.
func settingsOf(table map[string]any) Settings {
	s := Settings{Values: map[string]string{}, Params: map[string]string{}}
	for key, value := range table {
		if params, ok := value.(map[string]any); ok && key == "params" {
			for name, param := range params {
				s.Params[name] = fmt.Sprint(param)
			}
		}
		for _, option := range Options {
			if foldKey(key) == foldKey(option.Name) || synonyms[foldKey(key)] == option.Name {
				s.Values[option.Name] = fmt.Sprint(value)
			}
		}
	}
	return s
}

// foldKey makes account_name equal to the older accountname.
func foldKey(key string) string { return strings.ToLower(strings.ReplaceAll(key, "_", "")) }

// readPrivateFile returns a file of credentials as UTF-8. It refuses one that
// others can write to, since they could redirect the login.
func readPrivateFile(path string) ([]byte, error) {
	file, err := os.Open(filepath.Clean(expandHome(path)))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if runtime.GOOS != "windows" && info.Mode().Perm()&0o022 != 0 {
		return nil, fmt.Errorf("others can write to %s; run chmod 600 on it", path)
	}
	text, err := io.ReadAll(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
	if err == nil && !utf8.Valid(text) {
		return nil, fmt.Errorf("%s is in another encoding; save it as UTF-8", path)
	}
	return text, err
}

func expandHome(path string) string {
	rest, ok := strings.CutPrefix(path, "~/")
	if home, err := os.UserHomeDir(); ok && err == nil {
		return filepath.Join(home, rest)
	}
	return path
}
