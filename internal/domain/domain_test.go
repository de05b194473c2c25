package domain

import "testing"

func TestParseGivesTheReportedName(t *testing.T) {
	for text, want := range map[string]Domain{
		"ai function": "AI FUNCTION", "CORTEX_CODE": "CORTEX CODE", "Snowflake CoCo": "CORTEX CODE",
		"SNOWFLAKE COWORK": "SNOWFLAKE INTELLIGENCE", "AI FUNCTIONS": "",
	} {
		if got, err := Parse(text); got != want || (err != nil) != (want == "") {
			t.Errorf("Parse(%q) = %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestSurfaceNames(t *testing.T) {
	s, err := ParseSurface("cortex_code_cli")
	if err != nil || s.Entity() != "CORTEX_CODE_CLI" || s.Parameter() != "CORTEX_CODE_CLI_DAILY_EST_CREDIT_LIMIT_PER_USER" {
		t.Errorf("got %s, %s, %v", s.Entity(), s.Parameter(), err)
	}
	if _, err := ParseSurface("VSCODE"); err == nil {
		t.Error("an unknown surface was taken")
	}
}
