package store

import (
	"database/sql"
	"slices"
	"strings"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
)

// The ids of events arrive in no order, so filing each in event_ids at once would
// write a page for every event. Instead the ledger's row holds the id, and memory
// holds the latest ones. They are sorted a round at a time, and filed in that order
// while the next round gathers, so that many share a page and no commit files many.
const (
	defaultRound = 1 << 16 // rows of the ledger
	leastToFile  = 256
)

type eventID struct {
	key string
	seq int64
}

// eventIDs is the ids that are in the ledger and not yet in event_ids.
type eventIDs struct {
	unfiled map[string]bool
	// filing is the rest of the round that ended with the row roundEnd, by key.
	filing   []eventID
	roundEnd int64
	// gathering has the ids after that, up to the row last.
	gathering []eventID
	last      int64
	// owed is how many ids are due to be filed.
	owed int
}

func (ids *eventIDs) add(key string, seq int64) {
	if ids.last = seq; key != "" {
		ids.unfiled[key], ids.gathering = true, append(ids.gathering, eventID{key, seq})
	}
}

func (ids *eventIDs) endRound() {
	ids.filing, ids.gathering, ids.roundEnd, ids.owed = append(ids.filing, ids.gathering...), nil, ids.last, 0
	slices.SortFunc(ids.filing, func(a, b eventID) int { return strings.Compare(a.key, b.key) })
}

// loadIDs comes before any use of w.ids, which a rollback drops.
func (w *writer) loadIDs() error {
	if w.usedIDs = true; w.ids != nil {
		return nil
	}
	ids := &eventIDs{unfiled: map[string]bool{}}
	err := w.each(func(rows *sql.Rows) error { return rows.Scan(&ids.roundEnd) }, `SELECT seq FROM event_ids_filed`)
	if ids.last = ids.roundEnd; err != nil {
		return err
	}
	err = w.each(func(rows *sql.Rows) error {
		var key sql.RawBytes
		var seq int64
		err := rows.Scan(&key, &seq)
		ids.add(string(key), seq)
		return err
	}, `SELECT key, seq FROM usage WHERE seq > ? AND NOT EXISTS (SELECT 1 FROM event_ids WHERE key = usage.key) ORDER BY seq`,
		ids.roundEnd)
	if err == nil {
		w.ids = ids
	}
	return err
}

// idFilter starts the filter at the first id, so that a server which gets none pays nothing.
func (w *writer) idFilter() *idFilter {
	if w.filter == nil {
		w.filter = newIDFilter(w.db)
	}
	return w.filter
}

var findIDs = valueLists(`SELECT column1 FROM (VALUES `, `(?)`, `) CROSS JOIN event_ids ON key = column1`)

// admit sets added for the rows whose id is new or absent, and notes those ids. It takes up to rowsAtOnce rows.
func (w *writer) admit(rows []engine.Usage, added []bool) error {
	var keys []any
	for _, u := range rows {
		if key := []byte(u.Key); u.Key != "" && w.idFilter().add(key) {
			keys = append(keys, key)
		}
	}
	var filed []string
	if keys != nil {
		err := w.each(func(rows *sql.Rows) error {
			filed = append(filed, "")
			return rows.Scan(&filed[len(filed)-1])
		}, findIDs[len(keys)], keys...)
		if err != nil {
			return err
		}
	}
	for i, u := range rows {
		if added[i] = !w.ids.unfiled[u.Key] && !slices.Contains(filed, u.Key); added[i] {
			w.ids.add(u.Key, u.Seq)
		}
	}
	return nil
}

// fileIDsFor does the filing that falls due with some new rows. It files two ids
// for each row, so that a round is done well before the next has gathered.
func (w *writer) fileIDsFor(rows int) error {
	ids := w.ids
	if len(ids.filing) == 0 {
		if ids.last-ids.roundEnd < w.round {
			return nil
		}
		ids.endRound()
	}
	if ids.owed += 2 * rows; ids.owed < min(leastToFile, len(ids.filing)) {
		return nil
	}
	return w.fileIDs(min(ids.owed, len(ids.filing)))
}

// fileAllIDs makes event_ids complete.
func (w *writer) fileAllIDs() error {
	if err := w.loadIDs(); err != nil || len(w.ids.unfiled) == 0 {
		return err
	}
	w.ids.endRound()
	return w.fileIDs(len(w.ids.filing))
}

var insertIDs = valueLists(`INSERT OR ROLLBACK INTO event_ids VALUES `, `(?, ?)`, ``)

func (w *writer) fileIDs(count int) error {
	ids := w.ids
	for some := range slices.Chunk(ids.filing[:count], rowsAtOnce) {
		args := make([]any, 0, 2*len(some))
		for _, id := range some {
			args = append(args, []byte(id.key), id.seq)
			delete(ids.unfiled, id.key)
		}
		if err := w.exec(insertIDs[len(some)], args...); err != nil {
			return err
		}
	}
	if ids.filing, ids.owed = ids.filing[count:], 0; len(ids.filing) > 0 {
		return nil
	}
	ids.filing = nil
	return w.exec(`UPDATE event_ids_filed SET seq = ?`, ids.roundEnd)
}
