package engine

import (
	"slices"
	"sync"
	"time"
)

// groupPatience is how long a group waits for senders that it expects.
const groupPatience = 2 * time.Millisecond

// usageQueue forms the groups of requests that share a commit.
//
// A group aims at half of the senders, so that one half is written while the other gets its
// replies and sends again. Taking whoever waits would swing between groups so small that their
// commits eat the cores, and groups so large that the cores idle. A lone sender never waits.
type usageQueue struct {
	// changed wakes take, at the first request and when the group is full.
	changed chan struct{}

	mu      sync.Mutex
	waiting []*usageRequest
	// senders is the most that were seen at once, since a group last failed to fill.
	senders int
	closed  bool
}

func newUsageQueue() *usageQueue { return &usageQueue{changed: make(chan struct{}, 1), senders: 1} }

func (q *usageQueue) groupSize() int { return (q.senders + 1) / 2 }

// add reports false if the queue is closed.
func (q *usageQueue) add(r *usageRequest) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed {
		return false
	}
	if q.waiting = append(q.waiting, r); len(q.waiting) == 1 || len(q.waiting) == q.groupSize() {
		wake(q.changed)
	}
	return true
}

// close leaves the waiting requests to be taken.
func (q *usageQueue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	wake(q.changed)
}

// take returns the next group, or none once the queue is closed and empty.
func (q *usageQueue) take() []*usageRequest {
	q.mu.Lock()
	defer q.mu.Unlock()
	var tooLate <-chan time.Time
	for len(q.waiting) < q.groupSize() && !q.closed {
		if tooLate == nil && len(q.waiting) > 0 {
			tooLate = time.After(groupPatience)
		}
		q.mu.Unlock()
		select {
		case <-q.changed:
			q.mu.Lock()
		case <-tooLate:
			q.mu.Lock()
			q.senders = len(q.waiting)
		}
	}
	size := 0
	for events := 0; size < min(len(q.waiting), q.groupSize()) && events < MaxBatch; size++ {
		events += len(q.waiting[size].events)
	}
	group := slices.Clone(q.waiting[:size])
	q.waiting = slices.Delete(q.waiting, 0, size)
	return group
}

// answer lets the senders of a group go on.
func (q *usageQueue) answer(group []*usageRequest) {
	q.mu.Lock()
	q.senders = max(q.senders, len(group)+len(q.waiting))
	q.mu.Unlock()
	for _, r := range group {
		close(r.done)
	}
}
