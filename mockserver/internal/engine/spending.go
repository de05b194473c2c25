package engine

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
)

// Spending is what one user spent on one meter in the hour or day from Start.
type Spending struct {
	Start   time.Time
	User    *User
	Meter   *Meter
	MeterID ID
	Credits credit.Amount
}

// DailySpending yields a user's spend in the current month and week, from
// memory, meter by meter. Days without spend are left out.
func (v *View) DailySpending(user ID) iter.Seq[Spending] {
	m, oldest := v.members[user], v.cycleStarts().oldest()
	return func(yield func(Spending) bool) {
		for _, t := range m.counter {
			for i, credits := range t.Days {
				day := t.First + Day(i)
				if credits > 0 && day >= oldest && !yield(Spending{day.start(), m.User, t.meter, t.Meter, credits}) {
					return
				}
			}
		}
	}
}

// HourlySpending visits the ledger's totals from from up to but excluding to,
// by hour, user and service, until visit returns an error. A zero to means no end.
func (v *View) HourlySpending(from, to time.Time, visit func(Spending) error) error {
	type key struct{ user, meter ID }
	var hour time.Time
	totals := map[key]credit.Amount{}
	flush := func() error {
		rows := make([]Spending, 0, len(totals))
		for k, credits := range totals {
			rows = append(rows, Spending{hour, v.User(k.user), v.metersByID[k.meter], k.meter, credits})
		}
		clear(totals)
		slices.SortFunc(rows, func(a, b Spending) int {
			if a.User != b.User {
				return cmp.Compare(a.User.ID, b.User.ID)
			}
			return a.Meter.compare(b.Meter)
		})
		for _, row := range rows {
			if err := visit(row); err != nil {
				return err
			}
		}
		return nil
	}

	span := LogQuery{From: from, To: to}.clamped()
	err := v.engine.store.UsageBetween(span.From, span.To, func(u Usage) error {
		if start := u.At.Truncate(time.Hour); !start.Equal(hour) {
			if err := flush(); err != nil {
				return err
			}
			hour = start
		}
		k := key{u.User, u.Meter}
		totals[k] = totals[k].Plus(u.Credits)
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

// ErrInvalidDates refuses a range of dates that is NULL or runs backwards.
var ErrInvalidDates = raise("INVALID_DATE_RANGE",
	"Invalid date range. START_DATE and END_DATE must not be NULL, and START_DATE must not be after END_DATE.")

// DateRange turns two inclusive dates into the bounds that readers take.
func DateRange(first, last time.Time) (from, to time.Time, err error) {
	if from, to = cycle.Daily.Start(first), cycle.Daily.End(last); !from.Before(to) {
		return from, to, ErrInvalidDates
	}
	return from, to, nil
}

// QuotaSpending is HourlySpending for the users and resources of a quota. As in
// Snowflake it reaches back to the start of last month. The preview keeps rows
// of zero credits, and may trail.
func (v *View) QuotaSpending(q *Quota, from, to time.Time, preview bool, visit func(Spending) error) error {
	p := v.policy(q)
	from = later(from, cycle.Monthly.Start(v.now).AddDate(0, -1, 0))
	if lag := v.Profile().PreviewLag; preview && lag > 0 && to.After(v.now.Add(-lag)) {
		to = v.now.Add(-lag)
	}
	return v.HourlySpending(from, to, func(s Spending) error {
		if (preview || s.Credits > 0) && p.rules.monitors(s.Meter) && p.covers(v.members[s.User.ID]) {
			return visit(s)
		}
		return nil
	})
}
