package store

import (
	"context"
	"database/sql"
	"sync"

	"github.com/bits-and-blooms/bloom/v3"
)

// With these 8 MiB, one new id in twenty still needs a search once the ledger has 10,000,000.
const (
	filterBits   = 1 << 26
	filterHashes = 3
)

// idFilter spares most new ids the search of event_ids. It holds at least the ids of
// the ledger, so neither a rollback nor a deletion has to take any out.
type idFilter struct {
	mu  sync.Mutex
	ids *bloom.BloomFilter
	// complete is set once the ids from before the filter are in it.
	complete bool

	cancel  context.CancelFunc
	reading sync.WaitGroup
}

// newIDFilter reads the committed ids in the background. Every later one must go through add.
// If the reading fails, each id is searched for.
func newIDFilter(db *sql.DB) *idFilter {
	ctx, cancel := context.WithCancel(context.Background())
	f := &idFilter{ids: bloom.New(filterBits, filterHashes), cancel: cancel}
	f.reading.Go(func() {
		err := f.read(ctx, db)
		f.mu.Lock()
		defer f.mu.Unlock()
		f.complete = err == nil
	})
	return f
}

func (f *idFilter) read(ctx context.Context, db *sql.DB) error {
	rows, err := db.QueryContext(ctx, `SELECT key FROM usage WHERE key IS NOT NULL`)
	if err != nil {
		return err
	}
	var key sql.RawBytes
	return eachRow(rows, func(rows *sql.Rows) error {
		err := rows.Scan(&key)
		f.add(key)
		return err
	})
}

// add reports whether the ledger may have the id already.
func (f *idFilter) add(key []byte) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.ids.TestAndAdd(key) || !f.complete
}

func (f *idFilter) close() {
	f.cancel()
	f.reading.Wait()
}
