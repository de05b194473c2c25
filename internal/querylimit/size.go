package querylimit

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// Size is a daily limit in MiB, the unit of Google's API, or Unlimited.
type Size int64

// Units and special values.
const (
	Unlimited Size = -1

	MiB Size = 1
	GiB      = MiB << 10
	TiB      = GiB << 10
	PiB      = TiB << 10
)

const (
	bytesPerMiB   = 1 << 20
	unlimitedText = "unlimited"
)

var (
	sizePattern = regexp.MustCompile(`(?i)^(\d+(?:\.\d+)?|\.\d+) *([MGTP])i?B$`)
	unitSizes   = map[string]Size{"M": MiB, "G": GiB, "T": TiB, "P": PiB}
)

// ParseSize reads a size such as "10 TiB", "1.5TB" or "unlimited". TB and TiB
// mean the same, as in Google's console. A fraction rounds down to whole MiB.
func ParseSize(text string) (Size, error) {
	trimmed := strings.TrimSpace(text)
	if strings.EqualFold(trimmed, unlimitedText) {
		return Unlimited, nil
	}
	match := sizePattern.FindStringSubmatch(trimmed)
	if match == nil {
		return 0, fmt.Errorf(`%q is not a size; write a number and a unit (MiB, GiB, TiB or PiB), such as "10 TiB", or "unlimited"`, text)
	}
	exact, _ := new(big.Rat).SetString(match[1]) // the pattern admits only decimals
	exact.Mul(exact, big.NewRat(int64(unitSizes[strings.ToUpper(match[2])]), 1))
	whole := new(big.Int).Quo(exact.Num(), exact.Denom())
	switch {
	case !whole.IsInt64():
		return 0, fmt.Errorf(`%q is too large; for no limit write "unlimited"`, text)
	case whole.Sign() == 0 && exact.Sign() != 0:
		return 0, fmt.Errorf(`%q is less than 1 MiB, the smallest step; to refuse every query write "0 TiB"`, text)
	}
	return Size(whole.Int64()), nil
}

// String returns s in the largest unit, up to TiB, that shows it exactly with
// at most two decimal places.
func (s Size) String() string {
	if s == Unlimited {
		return unlimitedText
	}
	unit, name := MiB, "MiB"
	switch {
	case s == 0, s >= TiB && s%(TiB/4) == 0:
		unit, name = TiB, "TiB"
	case s >= GiB && s%(GiB/4) == 0:
		unit, name = GiB, "GiB"
	}
	quarters := [...]string{"", ".25", ".5", ".75"}
	return strconv.FormatInt(int64(s/unit), 10) + quarters[s%unit*4/unit] + " " + name
}

// Bytes returns s in bytes. Unlimited, like any size that does not fit, gives
// the largest int64.
func (s Size) Bytes() int64 {
	if s == Unlimited || s > math.MaxInt64/bytesPerMiB {
		return math.MaxInt64
	}
	return int64(s) * bytesPerMiB
}

// Less reports whether s allows less than other.
func (s Size) Less(other Size) bool {
	return s != Unlimited && (other == Unlimited || s < other)
}
