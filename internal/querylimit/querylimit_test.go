package querylimit

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]Size{
		"10 TiB": 10485760, "10 TB": 10485760, "10tb": 10485760, " 10240 GiB ": 10485760, "010 TiB": 10485760,
		"1.5 TiB": 1572864, ".5 GB": 512, "0.1 TiB": 104857, "1 PiB": 1073741824, "7 MB": 7,
		"0 TiB": 0, "Unlimited": -1,
	} {
		if got, err := ParseSize(text); err != nil || got != want {
			t.Errorf("ParseSize(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestParseSizeNamesTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"10": "a number and a unit", "": "a number and a unit", "-1 TiB": "a number and a unit",
		"1,5 TiB": "a number and a unit", "1e3 GiB": "a number and a unit", "10 T": "a number and a unit",
		"0.5 MiB": "less than 1 MiB", "99999999999 PiB": "too large",
	} {
		if _, err := ParseSize(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseSize(%q) = %v; want an error with %q", text, err, want)
		}
	}
}

func TestSizeString(t *testing.T) {
	for size, want := range map[Size]string{
		209715200: "200 TiB", 1572864: "1.5 TiB", 524288: "512 GiB", 1280: "1.25 GiB",
		104857: "104857 MiB", 0: "0 TiB", -1: "unlimited",
	} {
		if got := size.String(); got != want {
			t.Errorf("Size(%d) = %q, want %q", size, got, want)
		}
	}
}

func TestSizeReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := Size(rapid.Int64Range(0, 1<<30).Draw(t, "n") << rapid.IntRange(0, 32).Draw(t, "shift"))
		if got, err := ParseSize(size.String()); err != nil || got != size {
			t.Fatalf("%d prints as %q, which reads as %d, %v", size, size, got, err)
		}
	})
}

func TestBytesNeverOverflow(t *testing.T) {
	for size, want := range map[Size]int64{TiB: 1099511627776, Unlimited: math.MaxInt64, 1 << 43: math.MaxInt64} {
		if got := size.Bytes(); got != want {
			t.Errorf("Size(%d).Bytes() = %d, want %d", size, got, want)
		}
	}
}

func TestParseProjectTakesOnlyWhatIsSafeInAPath(t *testing.T) {
	for text, valid := range map[string]bool{
		"analytics-prod": true, "123456789012": true, "example.com:sales": true,
		"": false, "My Project": false, "..": false, "a?b": false, "projects/sales": false,
	} {
		if _, err := ParseProject(text); (err == nil) != valid {
			t.Errorf("ParseProject(%q): %v", text, err)
		}
	}
}

func TestParsePer(t *testing.T) {
	for text, want := range map[string]Per{"user": PerUser, "PROJECT": PerProject, "TEAM": ""} {
		if got, err := ParsePer(text); got != want || (err == nil) != (want != "") {
			t.Errorf("ParsePer(%q) = %q, %v; want %q", text, got, err, want)
		}
	}
}
