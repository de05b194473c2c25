package engine

import (
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/ident"
)

const maxEventID = 256

// UsageEvent is spend that has happened. It is never refused for a quota.
type UsageEvent struct {
	// ID, unless empty, makes a repeat of the event count for nothing.
	ID      string
	User    ident.Name
	Meter   Meter
	Credits credit.Amount
	// At is when it happened; zero means now.
	At time.Time
}

// Record adds one event, and reports false for a repeat. Quotas see it at the
// next Evaluate, which moving the clock and committing both imply.
func (h UsageTx) Record(event UsageEvent) (bool, error) {
	added, err := h.RecordAll([]UsageEvent{event})
	return err == nil && added[0], err
}

// RecordAll adds several events, which is quicker than a Record for each.
func (h UsageTx) RecordAll(events []UsageEvent) (added []bool, err error) {
	batch := usageBatch{entries: make([]usageEntry, 0, len(events))}
	for i := range events {
		if err := h.tx.stage(&batch, &events[i]); err != nil {
			return nil, err
		}
	}
	rows, added := h.tx.appendToLedger(batch)
	if h.tx.err != nil {
		return nil, storageError(h.tx.err)
	}
	for i, entry := range batch.entries {
		if added[i] {
			h.tx.charge(entry.member, rows[i])
		}
	}
	return added, nil
}

// usageBatch is events that have been checked and are yet to be written.
type usageBatch struct {
	entries []usageEntry
	total   credit.Amount // at least the sum over entries
}

type usageEntry struct {
	*UsageEvent
	member *member
}

func (b *usageBatch) creditsOf(m *member) (sum credit.Amount) {
	for _, entry := range b.entries {
		if entry.member == m {
			sum = sum.Plus(entry.Credits)
		}
	}
	return sum
}

// stage adds an event to b if it is good. It writes nothing.
func (tx *Tx) stage(b *usageBatch, event *UsageEvent) error {
	m := tx.membersByName[event.User]
	switch {
	case m == nil:
		_, err := tx.Users().Find(event.User)
		return err
	case event.Credits < 0 || !tx.hasHeadroom(m,
		b.total.Plus(event.Credits)) && !tx.hasHeadroom(m, b.creditsOf(m).Plus(event.Credits)):
		return refuse(Invalid, "The spend of %s would leave the range of 0 to %s credits a month.", event.User, maxCounted)
	case len(event.ID) > maxEventID:
		return refuse(Invalid, "An event's id has at most %d bytes.", maxEventID)
	case event.At.After(tx.now):
		return refuse(Invalid,
			"The event is dated %s, but the server's clock is at %s. Leave the time out, or move the clock first.",
			formatTime(event.At), formatTime(tx.now))
	case !event.At.IsZero():
		if err := checkTime(event.At); err != nil {
			return err
		}
	}
	b.entries, b.total = append(b.entries, usageEntry{event, m}), b.total.Plus(event.Credits)
	return nil
}

// appendToLedger writes a row for each entry, and reports which are no repeats.
// Those have yet to be charged.
func (tx *Tx) appendToLedger(b usageBatch) (rows []Usage, added []bool) {
	rows, added = make([]Usage, len(b.entries)), make([]bool, len(b.entries))
	for i, entry := range b.entries {
		tx.lastUsage++
		rows[i] = Usage{
			Seq: tx.lastUsage, Key: entry.ID, At: entry.At, User: entry.member.ID,
			Meter: tx.meterID(entry.Meter), Credits: entry.Credits,
		}
		if entry.At.IsZero() {
			rows[i].At = tx.now
		}
	}
	if len(rows) > 0 {
		tx.write(func(w Writer) error { return w.AddUsage(rows, added) })
	}
	return rows, added
}

func (tx *Tx) charge(m *member, row Usage) {
	tx.backUpCharge(m, row)
	tx.count(m, row)
	if !m.awaitsEvaluation {
		m.awaitsEvaluation = true
		tx.spenders = append(tx.spenders, m)
	}
}
