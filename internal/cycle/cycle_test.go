package cycle

import (
	"testing"
	"time"
)

func TestBoundsAreUTC(t *testing.T) {
	for _, c := range []struct {
		cycle          Cycle
		at, start, end string
	}{
		{Daily, "2026-07-14T20:00:00-07:00", "2026-07-15", "2026-07-16"},
		{Weekly, "2026-07-05T23:59:59Z", "2026-06-29", "2026-07-06"}, // a Sunday
		{Weekly, "2026-07-06T00:00:00Z", "2026-07-06", "2026-07-13"},
		{Monthly, "2026-01-31T12:00:00Z", "2026-01-01", "2026-02-01"},
		{Monthly, "2027-01-01T05:00:00+09:00", "2026-12-01", "2027-01-01"},
	} {
		at, err := time.Parse(time.RFC3339, c.at)
		if err != nil {
			t.Fatal(err)
		}
		start, end := c.cycle.Start(at).Format(time.RFC3339), c.cycle.End(at).Format(time.RFC3339)
		if start != c.start+"T00:00:00Z" || end != c.end+"T00:00:00Z" {
			t.Errorf("%s at %s runs from %s to %s, want %s to %s", c.cycle, c.at, start, end, c.start, c.end)
		}
	}
}
