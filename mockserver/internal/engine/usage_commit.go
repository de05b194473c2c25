package engine

import (
	"errors"
	"fmt"
)

// MaxBatch is how many events RecordUsage takes at once.
const MaxBatch = 10_000

// Receipt says what became of a batch.
type Receipt struct {
	Accepted   int `json:"accepted"`
	Duplicates int `json:"duplicates"`
}

type usageRequest struct {
	events  []UsageEvent
	receipt Receipt
	err     error
	done    chan struct{}
	// queuedCalls makes the request wait for actions, so that the queue need not.
	queuedCalls bool
}

// RecordUsage adds all of the events or none, and returns once they and their
// effects are on disk. Concurrent calls share a commit.
func (e *Engine) RecordUsage(events []UsageEvent) (Receipt, error) {
	if len(events) > MaxBatch {
		return Receipt{}, refuse(Invalid,
			"A batch has at most %d events, and this one has %d. Split it.", MaxBatch, len(events))
	}
	r := &usageRequest{events: events, done: make(chan struct{})}
	if !e.usage.add(r) {
		return Receipt{}, storageError(errors.New("the server is shutting down"))
	}
	<-r.done
	if r.queuedCalls {
		e.awaitCalls()
	}
	return r.receipt, r.err
}

// commitUsage commits each group of requests as one, so that they pay for one fsync between them.
func (e *Engine) commitUsage() {
	for group := e.usage.take(); len(group) > 0; group = e.usage.take() {
		queuedCalls, err := e.update(func(tx *Tx) error {
			tx.recordGroup(group)
			return nil
		})
		for _, r := range group {
			if err != nil {
				r.receipt, r.err = Receipt{}, err
			}
			r.queuedCalls = queuedCalls
		}
		e.usage.answer(group)
	}
}

// recordGroup writes the good requests' events together. Quotas then see each
// request on its own, as if it had come alone.
func (tx *Tx) recordGroup(group []*usageRequest) {
	batch := usageBatch{entries: make([]usageEntry, 0, len(group))}
	for _, r := range group {
		before := batch
		for i := range r.events {
			if err := tx.stage(&batch, &r.events[i]); err != nil {
				batch, r.events, r.err = before, nil, fmt.Errorf("events[%d]: %w", i, err)
				break
			}
		}
	}
	rows, added := tx.appendToLedger(batch)
	next := 0
	for _, r := range group {
		for range r.events {
			if added[next] {
				tx.charge(batch.entries[next].member, rows[next])
				r.receipt.Accepted++
			} else {
				r.receipt.Duplicates++
			}
			next++
		}
		tx.Usage().Evaluate()
	}
}
