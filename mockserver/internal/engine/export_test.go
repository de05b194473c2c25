package engine

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"
)

// SaveCounters does what a commit does only once in many events.
func (tx *Tx) SaveCounters() { tx.saveCounters() }

// Memory describes the account in memory, a line for each field of its state.
// A cache or a heap that is out of step with the records adds a line.
func (e *Engine) Memory() []string {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return describeState(e.state.Load(), e.store)
}

// Stored is Memory for the account as a restart would load it.
func (e *Engine) Stored() ([]string, error) {
	s, err := loadState(e.store)
	if err != nil {
		return nil, err
	}
	return describeState(s, e.store), nil
}

func describeState(s *state, store Store) (lines []string) {
	for field, value := range reflect.ValueOf(*s).Fields() {
		switch field.Name {
		case "headers", "tables": // only ways to load the others
		case "runs": // not stored
		case "verified":
			for email, cached := range s.verified {
				fresh := &Tx{View: View{state: &state{memberList: s.memberList, verified: map[string]bool{}}}}
				if fresh.isVerified(email) != cached {
					lines = append(lines, "stale address "+email)
				}
			}
		case "agenda":
			lines = append(lines, describeAgenda(&s.agenda)...)
		case "grantsTo": // Its lists are in no order.
			for _, to := range slices.Sorted(maps.Keys(s.grantsTo)) {
				var grants []string
				for _, g := range s.grantsTo[to] {
					grants = append(grants, fmt.Sprint(*g))
				}
				lines = append(lines, fmt.Sprint("grants to ", to, slices.Sorted(slices.Values(grants))))
			}
		case "lastUsage": // A repeated event takes a number and leaves no row, so this is only a bound.
			err := store.UsageAfter(s.lastUsage, func(u Usage) error { return fmt.Errorf("row %d is past lastUsage", u.Seq) })
			lines = append(lines, fmt.Sprint("ledger: ", err))
		default:
			lines = append(lines, field.Name+": "+describe(value))
		}
	}
	v := &View{state: s, now: s.header.Now}
	for _, m := range s.memberList {
		lines = append(lines, describeCounter(v, m)...)
		lines = append(lines, staleCaches(v, m)...)
	}
	return lines
}

func describeAgenda(a *agenda) (lines []string) {
	for i, t := range a.tasks {
		lines = append(lines, fmt.Sprint("task ", t))
		if a.position[t] != i || len(a.position) != a.Len() || a.Less(i, (i-1)/2) {
			lines = append(lines, fmt.Sprint("misplaced task ", t))
		}
	}
	return slices.Sorted(slices.Values(lines))
}

// describeCounter leaves out spend too old to count, which is dropped lazily.
func describeCounter(v *View, m *member) (lines []string) {
	for s := range v.Usage().DailySpending(m.ID) {
		lines = append(lines, fmt.Sprintln("spend", m.ID, *s.Meter, s.Start, s.Credits))
	}
	for _, t := range m.counter {
		for _, c := range t.Window[t.chargesAfter(v.now.Add(-rollingWindow)):] {
			lines = append(lines, fmt.Sprintln("charge", m.ID, t.Meter, c))
		}
	}
	return slices.Sorted(slices.Values(lines))
}

func staleCaches(v *View, m *member) (lines []string) {
	headroom := maxCounted
	for _, t := range m.counter {
		headroom -= t.since(v.cycleStarts().oldest())
		if t.total != sumOf(t.Days) {
			lines = append(lines, fmt.Sprintln("stale total", m.ID, t.Meter, t.total))
		}
	}
	if m.headroom > headroom || m.awaitsEvaluation {
		lines = append(lines, fmt.Sprintln("stale flags", m.ID, m.headroom, m.awaitsEvaluation))
	}
	for p := range v.policies(0) {
		// A quota that monitors nothing yet need not be in the cache.
		if m.quotas != nil && len(p.rules.Resources) > 0 && slices.Contains(m.quotas, p.ID) != p.covers(m) {
			lines = append(lines, fmt.Sprintln("stale quotas", m.ID, m.quotas))
		}
	}
	return lines
}

// describe prints a value deeply, with nil and empty alike, as they are in the store.
func describe(v reflect.Value) string {
	var parts []string
	switch {
	case v.Kind() == reflect.Func:
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return describe(v.Elem())
	case v.Type() == reflect.TypeFor[time.Time]():
		return fmt.Sprint(v.FieldByName("ext"), v.FieldByName("wall"))
	case v.Type() == reflect.TypeFor[sessionTable]():
		return describe(v.FieldByName("table"))
	case v.Type() == reflect.TypeFor[member]():
		return describe(v.FieldByName("User")) + describe(v.FieldByName("blocks"))
	case v.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			parts = append(parts, describe(field))
		}
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, describe(v.Index(i)))
		}
	case v.Kind() == reflect.Map:
		for entry := v.MapRange(); entry.Next(); {
			parts = append(parts, describe(entry.Key())+"="+describe(entry.Value()))
		}
		slices.Sort(parts)
	default:
		return fmt.Sprint(v)
	}
	return "{" + strings.Join(parts, " ") + "}"
}
