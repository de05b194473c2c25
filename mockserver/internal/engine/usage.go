package engine

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/ident"
)

const (
	// MaxBatch is how many events RecordUsage takes at once.
	MaxBatch   = 10_000
	maxEventID = 256
	// maxCounted caps one user's spend in the current cycles, so that no sum
	// over a counter overflows.
	maxCounted = 9 * credit.Max
)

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

// Receipt says what became of a batch.
type Receipt struct {
	Accepted   int `json:"accepted"`
	Duplicates int `json:"duplicates"`
}

// Record adds one event, and reports false for a repeat. Quotas see it at the
// next Settle, which moving the clock and committing both imply.
func (tx *Tx) Record(event UsageEvent) (bool, error) {
	m, err := tx.checkEvent(&event, 0)
	if err != nil {
		return false, err
	}
	added := tx.record(m, &event)
	if tx.err != nil {
		return false, storageError(tx.err)
	}
	return added, nil
}

// checkEvent allows for pending credits that the user is about to get.
func (tx *Tx) checkEvent(event *UsageEvent, pending credit.Amount) (*member, error) {
	m := tx.membersByName[event.User]
	if m == nil {
		_, err := tx.FindUser(event.User)
		return nil, err
	}
	total, oldest := pending.Plus(event.Credits), tx.cycleStarts().oldest()
	for i := range m.counter {
		total = total.Plus(m.counter[i].since(oldest))
	}
	switch {
	case event.Credits < 0 || total > maxCounted:
		return nil, refuse(Invalid, "The spend of %s would leave the range of 0 to %s credits a month.", event.User, maxCounted)
	case len(event.ID) > maxEventID:
		return nil, refuse(Invalid, "An event's id has at most %d bytes.", maxEventID)
	case event.At.After(tx.now):
		return nil, refuse(Invalid, "The event is dated %s, but the server's clock is at %s. Leave the time out, or move the clock first.",
			stamp(event.At), stamp(tx.now))
	case event.At.IsZero():
		return m, nil
	}
	return m, checkTime(event.At)
}

func (tx *Tx) record(m *member, event *UsageEvent) (added bool) {
	u := Usage{Seq: tx.lastUsage + 1, At: event.At, User: m.ID, Meter: tx.meterID(event.Meter), Credits: event.Credits}
	if u.At.IsZero() {
		u.At = tx.now
	}
	tx.write(func(w Writer) (err error) {
		added, err = w.AddUsage(event.ID, u)
		return err
	})
	if !added {
		return false
	}
	tx.lastUsage = u.Seq
	tx.count(m, u)
	if !m.unsettled {
		m.unsettled = true
		tx.spenders = append(tx.spenders, m)
	}
	return true
}

// Settle lets every quota react to the spend recorded since the last Settle.
func (tx *Tx) Settle() {
	if len(tx.spenders) == 0 {
		return
	}
	slices.SortFunc(tx.spenders, func(a, b *member) int { return cmp.Compare(a.ID, b.ID) })
	covered := map[ID][]*member{}
	for _, m := range tx.spenders {
		m.unsettled = false
		for _, id := range tx.quotasOver(m) {
			covered[id] = append(covered[id], m)
		}
	}
	tx.spenders = tx.spenders[:0]
	for _, id := range tx.quotaIDs {
		if members := covered[id]; members != nil {
			p := tx.policy(tx.quotas.rows[id])
			tx.requestBlocks(p, members)
			tx.requestAlerts(p, members)
		}
	}
}

// recordBatch writes nothing unless every event is good.
func (tx *Tx) recordBatch(events []UsageEvent) (Receipt, error) {
	if len(events) > MaxBatch {
		return Receipt{}, refuse(Invalid, "A batch has at most %d events, and this one has %d. Split it.", MaxBatch, len(events))
	}
	members := make([]*member, len(events))
	pending := map[ident.Name]credit.Amount{}
	for i := range events {
		event := &events[i]
		var err error
		if members[i], err = tx.checkEvent(event, pending[event.User]); err != nil {
			return Receipt{}, fmt.Errorf("events[%d]: %w", i, err)
		}
		pending[event.User] += event.Credits
	}
	var receipt Receipt
	for i, m := range members {
		if tx.record(m, &events[i]) {
			receipt.Accepted++
		} else {
			receipt.Duplicates++
		}
	}
	tx.Settle()
	return receipt, nil
}

type usageRequest struct {
	events  []UsageEvent
	receipt Receipt
	err     error
	done    chan struct{}
}

// RecordUsage adds all of the events or none, and returns once they and their
// effects are on disk. Concurrent calls share a commit.
func (e *Engine) RecordUsage(events []UsageEvent) (Receipt, error) {
	r := &usageRequest{events: events, done: make(chan struct{})}
	select {
	case e.usage <- r:
		<-r.done
		return r.receipt, r.err
	case <-e.closing:
		return Receipt{}, storageError(errors.New("the server is shutting down"))
	}
}

// commitUsage commits as one all the requests that queued up during the
// previous commit, so that they pay for one fsync between them.
func (e *Engine) commitUsage() {
	for {
		var group []*usageRequest
		select {
		case <-e.closing:
			return
		case first := <-e.usage:
			group = e.gather(first)
		}
		err := e.Update(func(tx *Tx) error {
			for _, r := range group {
				r.receipt, r.err = tx.recordBatch(r.events)
			}
			return nil
		})
		for _, r := range group {
			if err != nil {
				r.receipt, r.err = Receipt{}, err
			}
			close(r.done)
		}
	}
}

// gather adds the waiting requests to first, up to about one full batch.
func (e *Engine) gather(first *usageRequest) []*usageRequest {
	runtime.Gosched() // Lets handlers that are ready to run join this group.
	group, events := []*usageRequest{first}, len(first.events)
	for events < MaxBatch {
		select {
		case r := <-e.usage:
			group, events = append(group, r), events+len(r.events)
		default:
			return group
		}
	}
	return group
}
