package store

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
)

// A map is the oracle, through rounds of filing, rollbacks, deletions and restarts.
// A store saves nothing when it closes, so a restart is as good as a crash.
func TestAnIDCountsOnce(t *testing.T) {
	const round = 4 * leastToFile
	random, dir := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	var starts int
	start := func() *Store {
		s, err := Open(dir, Options{Throwaway: true})
		check(t, err)
		s.writer.round = round
		switch starts++; starts % 3 { // At zero, the filter reads beside the first writes.
		case 1:
			s.writer.idFilter().reading.Wait()
		case 2:
			s.writer.filter = filterThatCannotRead(t)
		}
		return s
	}
	s := start()
	defer func() { check(t, s.Close()) }()

	var seq int64
	var restartsInMidRound int
	committed := map[string]int64{}
	for step := range 400 {
		w, err := s.Begin()
		check(t, err)
		known := maps.Clone(committed)
		rows := make([]engine.Usage, 1+random.IntN(4*rowsAtOnce))
		want, got := make([]bool, len(rows)), make([]bool, len(rows))
		for i := range rows {
			seq++
			rows[i] = engine.Usage{Seq: seq, At: time.Unix(0, 0)}
			if random.IntN(8) > 0 {
				rows[i].Key = fmt.Sprint(random.IntN(10 + 60*step))
			}
			if want[i] = known[rows[i].Key] == 0; want[i] && rows[i].Key != "" {
				known[rows[i].Key] = seq
			}
		}
		check(t, w.AddUsage(rows, got))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("step %d:\n%s", step, diff)
		}
		if held := len(s.writer.ids.unfiled); held > 2*round {
			t.Fatalf("step %d: %d ids are held in memory", step, held)
		}
		if random.IntN(100) == 0 {
			deleteRange(t, w, known, "2", "3")
		}

		if random.IntN(10) == 0 {
			w.Rollback()
			continue
		}
		check(t, w.Commit())
		committed = known
		if random.IntN(15) == 0 {
			if len(s.writer.ids.filing) > 0 {
				restartsInMidRound++
			}
			check(t, s.Close())
			s = start()
		}
	}
	if restartsInMidRound == 0 {
		t.Error("no restart fell in the middle of a round")
	}
}

func filterThatCannotRead(t *testing.T) *idFilter {
	t.Helper()
	s, err := Open(t.TempDir(), Options{Throwaway: true})
	check(t, err)
	check(t, s.Close())
	filter := newIDFilter(s.db)
	filter.reading.Wait()
	return filter
}

// deleteRange checks the rows that the store finds in a range of ids, and deletes them.
func deleteRange(t *testing.T, w engine.Writer, known map[string]int64, from, to string) {
	t.Helper()
	rows, err := w.UsageByKey(from, to)
	check(t, err)
	for _, u := range rows {
		if known[u.Key] != u.Seq {
			t.Fatalf("the id %s is in row %d, want %d", u.Key, u.Seq, known[u.Key])
		}
		delete(known, u.Key)
		check(t, w.DeleteUsage(u.Seq))
	}
	if slices.ContainsFunc(slices.Collect(maps.Keys(known)), func(key string) bool { return key >= from && key < to }) {
		t.Fatal("an id in the range was not found")
	}
}
