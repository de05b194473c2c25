package engine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
)

// uncountedLimit is how far the saved counters may trail the ledger. Saving
// them with each event would double the cost of a write; instead a restart
// adds up at most this many rows.
const uncountedLimit = 250_000

// maxCounted caps one user's spend in the current cycles, so that no sum over
// a counter overflows.
const maxCounted = 9 * credit.Max

// Day is a UTC date, as days since 1970.
type Day int32

const secondsPerDay = 24 * 60 * 60

func dayOf(t time.Time) Day { return Day(t.Unix() / secondsPerDay) }

func (d Day) start() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func daysLeftInMonth(d Day) int { return int(dayOf(cycle.Monthly.End(d.start())) - d) }

// calendar holds the first day of each current cycle, in the order of cycle.All.
type calendar [len(cycle.All)]Day

func (v *View) cycleStarts() calendar {
	if v.calendar == (calendar{}) {
		for i, c := range cycle.All {
			v.calendar[i] = dayOf(c.Start(v.now))
		}
	}
	return v.calendar
}

// oldest returns the first day that still counts. A week can begin before its month.
func (c calendar) oldest() Day { return slices.Min(c[:]) }

// Counter is what one user spent lately. Nothing resets it: readers take the
// days that their cycle holds, so no job has to run at midnight.
type Counter []Tally

// find returns the index of a meter's tally, or -1.
func (c Counter) find(meter ID) int {
	return slices.IndexFunc(c, func(t Tally) bool { return t.Meter == meter })
}

// Tally is one user's recent spend on one meter.
type Tally struct {
	Meter ID
	// Days holds a total for each day from First on.
	First Day
	Days  []credit.Amount
	// Window holds single events by time, for a Cortex Code surface only.
	Window []Charge

	meter *Meter
	// total is the sum of Days. In a large account, reading those is a trip to main memory.
	total credit.Amount
}

// Charge is one event in a rolling window.
type Charge struct {
	At      int64 // Unix nanoseconds
	Credits credit.Amount
}

func (t *Tally) since(first Day) credit.Amount {
	if first <= t.First {
		return t.total
	}
	return sumOf(t.Days[min(int(first-t.First), len(t.Days)):])
}

func sumOf(days []credit.Amount) (sum credit.Amount) {
	for _, credits := range days {
		sum += credits // hasHeadroom keeps a user's whole counter in range.
	}
	return sum
}

// find returns the index of a day in Days, or a negative number.
func (t *Tally) find(day Day) int {
	if i := int(day - t.First); i < len(t.Days) {
		return i
	}
	return -1
}

// addToDay moves no total within its array, since the undo log shares that.
func (t *Tally) addToDay(day, oldest Day, credits credit.Amount) {
	if t.First < oldest {
		t.Days = slices.Clone(t.Days[min(int(oldest-t.First), len(t.Days)):])
		t.First, t.total = oldest, sumOf(t.Days)
	}
	switch {
	case len(t.Days) == 0:
		// Growing day by day would leave the heap full of half-empty pages.
		t.First, t.Days = day, make([]credit.Amount, 0, daysLeftInMonth(day))
	case day < t.First:
		t.Days = slices.Concat(make([]credit.Amount, t.First-day), t.Days)
		t.First = day
	}
	for int(day-t.First) >= len(t.Days) {
		t.Days = append(t.Days, 0)
	}
	t.Days[day-t.First] += credits
	t.total += credits
}

// addToWindow never overwrites a charge, since the undo log shares the array.
func (t *Tally) addToWindow(at, windowStart time.Time, credits credit.Amount) {
	t.Window = t.Window[t.chargesAfter(windowStart):]
	i := t.chargesAfter(at)
	if i < len(t.Window) {
		t.Window = slices.Clip(t.Window) // makes Insert copy
	}
	t.Window = slices.Insert(t.Window, i, Charge{At: at.UnixNano(), Credits: credits})
}

// chargesAfter returns the index of the first charge later than at.
func (t *Tally) chargesAfter(at time.Time) int {
	i, _ := slices.BinarySearchFunc(t.Window, at.UnixNano()+1, func(c Charge, at int64) int { return cmp.Compare(c.At, at) })
	return i
}

// hasHeadroom reports whether m can spend more without passing maxCounted. It adds
// the counter up only when the cached headroom has run out.
func (tx *Tx) hasHeadroom(m *member, more credit.Amount) bool {
	if more > m.headroom {
		before := m.headroom
		tx.onRollback(func() { m.headroom = before })
		m.headroom = maxCounted
		for i := range m.counter {
			m.headroom -= m.counter[i].since(tx.cycleStarts().oldest())
		}
	}
	return more <= m.headroom
}

// count adds a row of the ledger to its user's counter, if it is recent enough.
func (v *View) count(m *member, u Usage) {
	oldest, windowStart := v.cycleStarts().oldest(), v.now.Add(-rollingWindow)
	inCycle, inWindow := dayOf(u.At) >= oldest, u.At.After(windowStart)
	if !inCycle && !inWindow {
		return
	}
	i := m.counter.find(u.Meter)
	if i < 0 {
		i, m.counter = len(m.counter), append(m.counter, Tally{Meter: u.Meter, meter: v.metersByID[u.Meter]})
	}
	t := &m.counter[i]
	if inCycle {
		t.addToDay(dayOf(u.At), oldest, u.Credits)
		m.headroom = max(m.headroom-u.Credits, 0)
	}
	if inWindow && t.meter.Surface() != "" {
		t.addToWindow(u.At, windowStart, u.Credits)
	}
	m.unsaved = true
}

func (tx *Tx) saveCounters() {
	var saved []*member
	for _, m := range tx.memberList {
		if m.unsaved {
			tx.write(func(w Writer) error { return w.PutCounter(m.ID, m.counter) })
			m.unsaved, saved = false, append(saved, m)
		}
	}
	tx.onRollback(func() {
		for _, m := range saved {
			m.unsaved = true
		}
	})
	if tx.header.Counted != tx.lastUsage {
		tx.header.Counted = tx.lastUsage
		tx.saveHeader()
	}
}

func (s *state) loadCounters(store Store) error {
	err := store.Counters(func(user ID, counter Counter) error {
		for i := range counter {
			if err := s.checkStored(user, counter[i].Meter); err != nil {
				return err
			}
			counter[i].meter, counter[i].total = s.metersByID[counter[i].Meter], sumOf(counter[i].Days)
			s.members[user].counter = counter
		}
		return nil
	})
	if err != nil {
		return err
	}
	s.lastUsage = s.header.Counted
	v := &View{state: s, now: s.header.Now}
	return store.UsageAfter(s.header.Counted, func(u Usage) error {
		if err := s.checkStored(u.User, u.Meter); err != nil {
			return err
		}
		v.count(s.members[u.User], u)
		s.lastUsage = u.Seq
		return nil
	})
}

func (s *state) checkStored(user, meter ID) error {
	if s.members[user] == nil || s.metersByID[meter] == nil {
		return fmt.Errorf("stored spend names user %d and meter %d, which are not both stored", user, meter)
	}
	return nil
}
