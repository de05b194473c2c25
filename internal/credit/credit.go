// Package credit does exact arithmetic on Snowflake credits.
package credit

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// Amount is a number of credits, never negative, in billionths.
type Amount int64

const (
	places = 9

	// One is one credit.
	One Amount = 1e9
	// MaxLimit is the largest per-user limit that Snowflake takes, in credits.
	MaxLimit = 1_000_000_000
	// Max is the largest amount that Parse takes.
	Max = MaxLimit * One
)

// Whole returns n credits. n must not exceed MaxLimit.
func Whole(n int64) Amount { return Amount(n) * One }

// Parse reads a decimal such as 0.1 or 1.2E-05 exactly.
func Parse(text string) (Amount, error) {
	amount, exact, err := parse(text)
	if err == nil && !exact {
		return 0, fmt.Errorf("credits %q have more than %d decimal places; round them", text, places)
	}
	return amount, err
}

// ParseRounded is Parse for figures that passed through a float: it rounds
// half up to nine places.
func ParseRounded(text string) (Amount, error) {
	amount, _, err := parse(text)
	return amount, err
}

func parse(text string) (amount Amount, exact bool, err error) {
	number, negative := strings.CutPrefix(text, "-")
	if !negative {
		number = strings.TrimPrefix(number, "+")
	}
	var exponent int64
	if i := strings.IndexAny(number, "eE"); i >= 0 {
		exponent, err = strconv.ParseInt(number[i+1:], 10, 16)
		number = number[:i]
	}
	whole, fraction, _ := strings.Cut(number, ".")
	digits := whole + fraction
	if err != nil || digits == "" || strings.ContainsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }) {
		return 0, false, fmt.Errorf("credits %q are not a number; write a decimal such as 0.25", text)
	}
	if negative && strings.Trim(digits, "0") != "" {
		return 0, false, fmt.Errorf("credits %q are negative; spend is zero or more", text)
	}

	// The first kept digits count billionths; the rest only round.
	kept := len(whole) + int(exponent) + places
	var sum uint64
	for i := 0; i < kept && sum <= uint64(Max); i++ {
		sum *= 10
		if i < len(digits) {
			sum += uint64(digits[i] - '0')
		}
	}
	dropped := digits[min(max(kept, 0), len(digits)):]
	if kept >= 0 && dropped != "" && dropped[0] >= '5' {
		sum++
	}
	if sum > uint64(Max) {
		return 0, false, fmt.Errorf("credits %q are above the maximum of %d", text, MaxLimit)
	}
	return Amount(sum), strings.Trim(dropped, "0") == "", nil
}

// Plus returns a + b, or the largest Amount if that would overflow.
func (a Amount) Plus(b Amount) Amount {
	if a > math.MaxInt64-b {
		return math.MaxInt64
	}
	return a + b
}

// Scale returns a * numerator / denominator, rounded down, or the largest
// Amount if that would overflow. The denominator must be positive.
func (a Amount) Scale(numerator, denominator int64) Amount {
	hi, lo := bits.Mul64(uint64(a), uint64(numerator))
	if hi >= uint64(denominator) {
		return math.MaxInt64
	}
	quotient, _ := bits.Div64(hi, lo, uint64(denominator))
	return Amount(min(quotient, math.MaxInt64))
}

// Float returns the nearest float, for charts and FLOAT columns.
func (a Amount) Float() float64 {
	f, _ := strconv.ParseFloat(a.Fixed(), 64) // Fixed always parses, and this rounds only once.
	return f
}

// Fixed returns a with all nine decimal places.
func (a Amount) Fixed() string { return fmt.Sprintf("%d.%09d", int64(a/One), int64(a%One)) }

// String returns a without trailing zeros.
func (a Amount) String() string {
	return strings.TrimSuffix(strings.TrimRight(a.Fixed(), "0"), ".")
}

// MarshalText writes a as a decimal, so that JSON holds it as a string.
func (a Amount) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads what MarshalText writes. That includes sums above Max,
// so input from users goes through Parse instead.
func (a *Amount) UnmarshalText(text []byte) error {
	whole, fraction, _ := strings.Cut(string(text), ".")
	if whole != "" && len(fraction) <= places {
		if n, err := strconv.ParseUint(whole+fraction+strings.Repeat("0", places-len(fraction)), 10, 63); err == nil {
			*a = Amount(n)
			return nil
		}
	}
	return fmt.Errorf("%q is not an amount of credits", text)
}
