//go:build unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const sampleMonth = "../../../examples/sample-month"

// shellIn runs a script that must succeed.
func shellIn(t *testing.T, dir, script string) string {
	t.Helper()
	output, status := shell(t, "unset QUOTA_SMTP; cd "+shellQuote(dir)+"\n"+script)
	if status != 0 {
		t.Fatalf("%s\nended with the status %d:\n%s", script, status, output)
	}
	return output
}

func wantPrinted(t *testing.T, output, fragment string) {
	t.Helper()
	if !strings.Contains(output, fragment) {
		t.Errorf("want\n%s\nin\n%s", fragment, output)
	}
}

func TestTheSizingGuidesCommandsPrintWhatItShows(t *testing.T) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(sampleMonth)))
	guide, err := os.ReadFile("../../../templates/guides/sizing-limits.md.tmpl")
	check(t, err)
	var output string
	var compared int
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(string(guide), -1) {
		switch language, text := block[1], block[2]; language {
		case "sql":
			check(t, os.WriteFile(filepath.Join(dir, "export.sql"), []byte(text), 0o600))
		case "shell":
			output = shellIn(t, dir, text)
		default:
			wantPrinted(t, output, text)
			compared++
		}
	}
	if compared == 0 {
		t.Error("the guide shows no output to compare")
	}

	// What the guide's query exports from the server is what went in.
	wantPrinted(t, shellIn(t, dir, `quota-server exec --clock 2026-08-01 --init setup.sql -- sh -ec '
		quota-server usage import usage.csv >/dev/null
		quota-server sql --format csv -f export.sql | gzip | quota-server usage import - --format json'`),
		"\"accepted\": 0,\n  \"duplicates\": 3231,")
}

func TestTheFlagThatAnImportErrorNamesSettlesTheFile(t *testing.T) {
	path := writeFile(t, "unclear.csv", "USAGE_HOUR,USER_NAME,ENTITY_TYPE,CREDITS\n03/04/2026 09:00,ADMIN,AI FUNCTION,\"1,234\"\n")
	output := shellIn(t, filepath.Dir(path), `quota-server exec --clock 2026-08-01 -- sh -c '
		quota-server usage import unclear.csv
		quota-server usage import unclear.csv --date-order dmy
		quota-server usage import unclear.csv --date-order dmy --decimal comma --timezone Europe/Paris'`)
	wantPrinted(t, output, "importing unclear.csv: line 2, column USAGE_HOUR: ")
	wantPrinted(t, output, "importing unclear.csv: line 2, column CREDITS: ")
	wantPrinted(t, output, "to 2026-04-03 07:00 UTC.\nImported 1 row, 1.234 credits.")
}
