package credit

import (
	"math"
	"math/big"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]Amount{
		"0": 0, "-0.0": 0, "0e999": 0, "0.1": 100_000_000, ".5": 500_000_000, "+7.": 7 * One, "1.2E-05": 12_000,
		"0.000000001": 1, "1.500000000000": 1_500_000_000, "1e9": Max, "00000000000000000000012": 12 * One,
	} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("Parse(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"": "not a number", "NaN": "not a number", "1,5": "not a number", "0x10": "not a number", "1e": "not a number",
		"-1": "negative", "1000000000.000000001": "maximum", "1e400": "maximum", "99999999999999999999": "maximum",
		"0.0000000001": "decimal places",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q): got %v, want an error with %q", text, err, want)
		}
	}
}

func TestParseRoundedDropsFloatNoise(t *testing.T) {
	for text, want := range map[string]string{"0.30000000000000004": "0.3", "0.9999999999999999": "1", "5e-10": "0.000000001", "5e-11": "0"} {
		if got, err := ParseRounded(text); got.String() != want || err != nil {
			t.Errorf("ParseRounded(%q) = %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestArithmeticSaturates(t *testing.T) {
	if got := Amount(math.MaxInt64 - 1).Plus(2); got != math.MaxInt64 {
		t.Errorf("Plus wrapped to %d", got)
	}
	if got := Max.Scale(1000, 100); got != math.MaxInt64 {
		t.Errorf("Scale wrapped to %d", got)
	}
	if got := Max.Scale(90, 100); got != Whole(900_000_000) {
		t.Errorf("90%% of the maximum = %s", got)
	}
}

func TestTextKeepsSumsAboveMax(t *testing.T) {
	for _, want := range []Amount{0, 1, 100 * One, math.MaxInt64} {
		text, _ := want.MarshalText()
		var got Amount
		if err := got.UnmarshalText(text); got != want || err != nil {
			t.Errorf("%s reads back as %d, %v", text, got, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"0.1", "1.2E-05", "1e9", "-0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := Parse(text)
		if err != nil {
			return
		}
		if want, ok := new(big.Rat).SetString(text); !ok || want.Cmp(big.NewRat(int64(got), int64(One))) != 0 {
			t.Errorf("Parse(%q) = %s, want %v", text, got, want)
		}
	})
}
