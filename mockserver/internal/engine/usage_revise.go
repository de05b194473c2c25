package engine

import (
	"slices"
	"time"
)

// revise runs a step on the ledger at once, and returns its error.
func (tx *Tx) revise(step func(Writer) error) error {
	tx.write(step)
	if tx.err != nil {
		return storageError(tx.err)
	}
	return nil
}

// RecordedEvent is an event in the ledger.
type RecordedEvent struct {
	UsageEvent
	row Usage
}

// WithIDs returns the events whose id is from from up to but excluding to.
func (h UsageTx) WithIDs(from, to string) (events []RecordedEvent, err error) {
	err = h.tx.revise(func(w Writer) error {
		rows, err := w.UsageByKey(from, to)
		for _, u := range rows {
			events = append(events, RecordedEvent{UsageEvent{
				ID: u.Key, User: h.tx.members[u.User].Name, Meter: *h.tx.metersByID[u.Meter], Credits: u.Credits, At: u.At,
			}, u})
		}
		return err
	})
	return events, err
}

// Retract takes events out of the ledger and the counters. Nobody is released
// before Review, so that what replaces the events can be recorded first.
func (h UsageTx) Retract(events []RecordedEvent) error {
	if len(events) == 0 {
		return nil
	}
	for _, e := range events {
		if err := h.tx.revise(func(w Writer) error { return w.DeleteUsage(e.row.Seq) }); err != nil {
			return err
		}
		m := h.tx.members[e.row.User]
		h.tx.backUpCounter(m)
		m.uncount(e.row)
	}
	h.tx.saveCounters() // A restart adds later rows to the saved counters, but takes none away.
	return nil
}

// uncount undoes count, as far as the counter still reaches back.
func (m *member) uncount(u Usage) {
	i := m.counter.find(u.Meter)
	if i < 0 {
		return
	}
	t := &m.counter[i]
	if day := t.find(dayOf(u.At)); day >= 0 {
		t.Days[day] = max(t.Days[day]-u.Credits, 0)
		t.total = sumOf(t.Days)
	}
	first := t.chargesAfter(u.At.Add(-time.Nanosecond))
	if n := slices.Index(t.Window[first:], Charge{At: u.At.UnixNano(), Credits: u.Credits}); n >= 0 {
		t.Window = slices.Concat(t.Window[:first+n], t.Window[first+n+1:]) // The undo log shares the array.
	}
	m.unsaved = true
}

// Review lets every quota look at a user afresh, as is needed once their spend has gone down.
func (h UsageTx) Review(user ID) { h.tx.schedule(h.tx.now, taskReview, 0, user) }

// UserID returns the id of the user who spent.
func (e *RecordedEvent) UserID() ID { return e.row.User }
