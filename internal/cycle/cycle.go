// Package cycle defines the periods over which quotas count spend, and the
// strategies by which spend in a period is compared with a threshold.
package cycle

import (
	"fmt"
	"strings"
	"time"
)

// Cycle is a recurring period that starts at midnight UTC.
type Cycle string

// The cycles, spelt as Snowflake spells them.
const (
	Monthly Cycle = "MONTHLY"
	Weekly  Cycle = "WEEKLY"
	Daily   Cycle = "DAILY"
)

// All lists the cycles from longest to shortest.
var All = [...]Cycle{Monthly, Weekly, Daily}

// Parse reads a cycle in any case.
func Parse(text string) (Cycle, error) {
	switch c := Cycle(strings.ToUpper(text)); c {
	case Monthly, Weekly, Daily:
		return c, nil
	default:
		return "", fmt.Errorf("unknown cycle %q; use MONTHLY, WEEKLY or DAILY", text)
	}
}

// Start returns when the period that holds t began: the 1st, Monday or today.
func (c Cycle) Start(t time.Time) time.Time {
	day := t.UTC().Truncate(24 * time.Hour)
	switch c {
	case Monthly:
		return day.AddDate(0, 0, 1-day.Day())
	case Weekly:
		return day.AddDate(0, 0, -(int(day.Weekday())+6)%7)
	default:
		return day
	}
}

// End returns when the period after the one that holds t begins.
func (c Cycle) End(t time.Time) time.Time {
	switch start := c.Start(t); c {
	case Monthly:
		return start.AddDate(0, 1, 0)
	case Weekly:
		return start.AddDate(0, 0, 7)
	default:
		return start.AddDate(0, 0, 1)
	}
}

// Strategy says which figure a threshold is compared with.
type Strategy string

// The strategies, spelt as Snowflake spells them.
const (
	// Actual is the spend so far.
	Actual Strategy = "ACTUAL"
	// Projected is the spend at the period's end if the rate so far holds.
	Projected Strategy = "PROJECTED"
)

// ParseStrategy reads a strategy in any case.
func ParseStrategy(text string) (Strategy, error) {
	switch s := Strategy(strings.ToUpper(text)); s {
	case Actual, Projected:
		return s, nil
	default:
		return "", fmt.Errorf("unknown spend strategy %q; use ACTUAL or PROJECTED", text)
	}
}
