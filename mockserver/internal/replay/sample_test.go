//go:build unix

package replay

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

const repository = "../../.."

func TestMain(m *testing.M) {
	// Setenv fails only for a malformed name.
	_ = os.Setenv("SNOWFLAKE_DISABLE_PLATFORM_DETECTION", "true")
	_ = os.Setenv("CHECKPOINT_DISABLE", "1")
	m.Run()
}

// sample is a copy of examples/sample-month, with quota-server on PATH.
type sample struct {
	*testing.T
	dir string
}

func (s sample) ok(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s sample) shell(script string) string {
	s.Helper()
	cmd := exec.CommandContext(s.Context(), "bash", "-euo", "pipefail", "-c", script)
	cmd.Dir = s.dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		s.Fatalf("%s\n%v\n%s", script, err, output)
	}
	return string(output)
}

func (s sample) wantText(output, fragment string) {
	s.Helper()
	if !strings.Contains(output, fragment) {
		s.Errorf("want\n%s\nin\n%s", fragment, output)
	}
}

func TestSampleMonth(t *testing.T) {
	bin, dir := t.TempDir(), t.TempDir()
	root := sample{t, repository}
	root.shell("go build -o '" + bin + "' ./mockserver/cmd/quota-server")
	root.ok(os.CopyFS(dir, os.DirFS(repository+"/examples/sample-month")))
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("QUOTA_SMTP", "")

	t.Run("the guide's commands print what it shows", func(t *testing.T) { sample{t, dir}.followGuide() })
	t.Run("the console script serves blocked users", func(t *testing.T) { sample{t, dir}.serveConsole() })
}

func (s sample) followGuide() {
	guide, err := os.ReadFile(repository + "/templates/guides/sizing-limits.md.tmpl")
	s.ok(err)
	var output string
	var compared int
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(string(guide), -1) {
		switch language, text := block[1], block[2]; language {
		case "sql":
			s.ok(os.WriteFile(filepath.Join(s.dir, "export.sql"), []byte(text), 0o600))
		case "shell":
			output = s.shell(text)
		default:
			s.wantText(output, text)
			compared++
		}
	}
	want(s, "outputs compared", compared, 3)

	// What the guide's query exports from the server is what went in.
	s.wantText(s.shell(`quota-server exec --clock 2026-08-01 --init setup.sql -- sh -ec '
		quota-server usage import usage.csv >/dev/null
		quota-server sql --format csv -f export.sql | gzip | quota-server usage import - --format json'`),
		"\"accepted\": 0,\n  \"duplicates\": 3231,")
}

func (s sample) serveConsole() {
	script := exec.CommandContext(s.Context(), filepath.Join(s.dir, "console.sh"))
	script.Stderr, script.Cancel = os.Stderr, func() error { return script.Process.Signal(syscall.SIGTERM) }
	stdout, err := script.StdoutPipe()
	s.ok(err)
	s.ok(script.Start())
	var banner string
	for lines := bufio.NewScanner(stdout); lines.Scan() && !strings.HasPrefix(lines.Text(), "Press"); {
		banner += lines.Text() + "\n"
	}
	data := regexp.MustCompile(`Data +(.+)`).FindStringSubmatch(banner)
	if data == nil {
		s.Fatalf("no data folder in\n%s", banner)
	}
	s.wantText(banner, "Console  http://127.0.0.1:")
	s.wantText(s.shell("quota-server sql --data '"+data[1]+"' 'CALL cost_mgmt_db.quota_schema.ai_standard!GET_ACTIVE_BLOCKS_V2()'"), "KIRA")

	s.ok(script.Process.Signal(syscall.SIGTERM))
	s.ok(script.Wait())
	if _, err := os.Stat(data[1]); !os.IsNotExist(err) {
		s.Errorf("the data folder is still there: %v", err)
	}
}
