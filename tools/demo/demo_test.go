package main

import (
	"slices"
	"strings"
	"testing"
)

func TestExcerptKeepsWantedLinesAndFailsWithoutThem(t *testing.T) {
	const output = "noise\n      ~ daily_limit   = 5000 -> 120\nPlan: 1 to change.\n"

	got, err := excerpt(output, []string{"~ daily_limit = 5000", "Plan:"})
	if want := []string{"~ daily_limit = 5000 -> 120", "Plan: 1 to change."}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	for _, wanted := range [][]string{{"No changes"}, {"Plan:", "~ daily_limit"}, {"daily_limit = 5000"}} {
		if got, err := excerpt(output, wanted); err == nil {
			t.Errorf("found %q as %q, want an error", wanted, got)
		}
	}
}

func TestRefusesAnAccountThatIsNotTheReferenceServer(t *testing.T) {
	t.Setenv("QUOTA_SERVER_URL", "http://127.0.0.1:8484")
	t.Setenv("SNOWFLAKE_HOST", "")
	t.Setenv("SNOWFLAKE_PORT", "")
	if err := run([]string{t.TempDir()}); err == nil || !strings.Contains(err.Error(), "make demo") {
		t.Errorf("got %v, want advice to use make demo", err)
	}
}

func TestDropsTheUsersTerraformSettings(t *testing.T) {
	got := isolated([]string{"HOME=/h", "TF_DATA_DIR=/d", "TF_CLI_ARGS_plan=-json", "TF_CLI_CONFIG_FILE=/rc"})
	want := []string{"HOME=/h", "TF_CLI_CONFIG_FILE=/rc", "TF_CLI_ARGS=-no-color", "TF_INPUT=0"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
