package engine

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// commitTime passes on synctest's clock, as do all the waits here.
const commitTime = time.Millisecond

// drainQueue answers groups until stop, which closes the queue and returns how many requests each group had.
func drainQueue(q *usageQueue) (stop func() []int) {
	var sizes []int
	var committer sync.WaitGroup
	committer.Go(func() {
		for group := q.take(); len(group) > 0; group = q.take() {
			<-time.After(commitTime)
			sizes = append(sizes, len(group))
			q.answer(group)
		}
	})
	return func() []int {
		q.close()
		committer.Wait()
		return sizes
	}
}

// timeRequest returns how long a request waited.
func timeRequest(t *testing.T, q *usageQueue) time.Duration {
	r, start := &usageRequest{done: make(chan struct{})}, time.Now()
	if !q.add(r) {
		t.Error("an open queue refused a request")
		return 0
	}
	<-r.done
	return time.Since(start)
}

func TestSendersShareCommitsAndALoneOneWaitsForNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const senders, rounds = 64, 20
		q := newUsageQueue()
		stop := drainQueue(q)
		if wait := timeRequest(t, q); wait != commitTime {
			t.Errorf("the first request took %s", wait)
		}
		var crowd sync.WaitGroup
		for range senders {
			crowd.Go(func() {
				for range rounds {
					timeRequest(t, q)
				}
			})
		}
		crowd.Wait()
		if wait := timeRequest(t, q); wait > groupPatience+commitTime {
			t.Errorf("the first request after the crowd took %s", wait)
		}
		if wait := timeRequest(t, q); wait != commitTime {
			t.Errorf("the second request after the crowd took %s", wait)
		}
		if sizes := stop(); sizes[len(sizes)/2] != senders/2 {
			t.Errorf("the groups were %v, want most to have half of the senders", sizes)
		}
	})
}

func TestEveryRequestIsAnsweredHoweverSendersComeAndGo(t *testing.T) {
	for seed := range uint64(50) {
		synctest.Test(t, func(t *testing.T) {
			random, q := rand.New(rand.NewPCG(seed, 1)), newUsageQueue()
			stop := drainQueue(q)
			var crowd sync.WaitGroup
			var sent int
			for range 1 + random.IntN(40) {
				rounds, pause := 1+random.IntN(10), time.Duration(random.Int64N(int64(4*groupPatience)))
				sent += rounds
				crowd.Go(func() {
					for range rounds {
						<-time.After(pause)
						timeRequest(t, q)
					}
				})
			}
			crowd.Wait()
			for _, size := range stop() {
				sent -= size
			}
			if sent != 0 {
				t.Errorf("seed %d: %d more were sent than committed", seed, sent)
			}
		})
	}
}

func TestAClosedQueueHandsOverWhatWaitsInGroupsOfAboutABatch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newUsageQueue()
		q.senders = 100
		for range 5 {
			q.add(&usageRequest{events: make([]UsageEvent, MaxBatch/2), done: make(chan struct{})})
		}
		q.close()
		if q.add(&usageRequest{}) {
			t.Error("a closed queue took a request")
		}
		if sizes := drainQueue(q)(); !slices.Equal(sizes, []int{2, 2, 1}) {
			t.Errorf("the groups were %v", sizes)
		}
	})
}
