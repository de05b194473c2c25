package main

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	_ "modernc.org/sqlite" // the driver that the server uses
)

const importRows = 1_000_000

// exportRow is a row of USER_AI_USAGE_HISTORY.
type exportRow struct {
	hour        time.Time
	user, meter int
	billionths  int64
}

// export returns a synthetic month by hour, and the path of its CSV.
func (b *bench) export(n int) ([]exportRow, string, error) {
	rows := make([]exportRow, n)
	text := bytes.NewBufferString("USAGE_HOUR,USER_ID,USER_NAME,SERVICE_TYPE,ENTITY_TYPE,ENTITY_NAME,CREDITS\n")
	for i := range rows {
		r := exportRow{time.Date(2026, 7, 1, i*720/n, 0, 0, 0, time.UTC), rand.N(small.users), rand.N(len(meters)), rand.N[int64](1e9)}
		rows[i] = r
		m := meters[r.meter]
		fmt.Fprintf(text, "%s,%d,U%d,%s,%s,%s,0.%09d\n", r.hour.Format("2006-01-02 15:04:05.000 -0700"), r.user+1, r.user, m.service, m.domain, m.entity, r.billionths)
	}
	path := filepath.Join(b.dir, fmt.Sprint(n, ".csv"))
	return rows, path, os.WriteFile(path, text.Bytes(), 0o600)
}

func benchImport(b *bench) error {
	rows, path, err := b.export(importRows)
	if err != nil {
		return err
	}
	var runs int
	var peak float64
	importing := func(path string) measure {
		return func() (float64, error) {
			runs++
			server, err := b.serve(fmt.Sprint("import", runs), small.script())
			if err != nil {
				return 0, err
			}
			defer server.kill()
			seconds, err := timed(func() error { return run(server.client("quota-server", "usage", "import", path)) })()
			if err == nil {
				peak, err = server.peakMiB()
			}
			return seconds, err
		}
	}
	inserting := func(name, indexes string) measure {
		return timed(func() error { return bulkInsert(filepath.Join(b.dir, fmt.Sprint(name, runs)), indexes, rows) })
	}
	seconds, err := interleave(importing(path), inserting("plain", ""), inserting("indexed", ledgerIndexes))
	if err != nil {
		return err
	}
	against := func(baseline float64) string {
		return fmt.Sprintf("%.1f against %.1f s for %d rows", seconds[0], baseline, importRows)
	}
	state("import / raw insert, no index", seconds[0]/seconds[1], against(seconds[1]))
	state("import / raw insert, the ledger's indexes", seconds[0]/seconds[2], against(seconds[2]))

	once := peak
	if _, path, err = b.export(4 * importRows); err != nil {
		return err
	}
	if _, err = importing(path)(); err == nil {
		atMost("import memory: 4 times the rows", peak/once, 1.5, fmt.Sprintf("%.0f against %.0f MiB at the peak", peak, once))
	}
	return err
}

// ledgerIndexes are what the server needs to find a repeated row and to read a period.
const ledgerIndexes = `CREATE INDEX by_key ON usage (key); CREATE INDEX by_time ON usage (at);`

// bulkInsert is the baseline, with the server's advantages: rows that are parsed already go in as
// integers, 16 to a prepared statement, in one transaction with the same cache.
func bulkInsert(path, indexes string, rows []exportRow) error {
	const rowsAtOnce = 16
	db, err := sql.Open("sqlite", "file:"+path+
		"?_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=cache_size(-16384)&_pragma=temp_store(MEMORY)")
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := db.Exec(`CREATE TABLE usage (key, at, user_id, meter_id, credits);` + indexes); err != nil {
		return err
	}
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	insert, err := tx.Prepare(`INSERT INTO usage VALUES (?, ?, ?, ?, ?)` + strings.Repeat(`, (?, ?, ?, ?, ?)`, rowsAtOnce-1))
	if err != nil {
		return errors.Join(err, tx.Rollback())
	}
	var args []any
	for batch := range slices.Chunk(rows, rowsAtOnce) {
		args = args[:0]
		for _, r := range batch {
			key := r.hour.Unix()<<24 | int64(r.user)<<4 | int64(r.meter) // by hour, as the importer's keys are
			args = append(args, key, r.hour.UnixNano(), int64(r.user), int64(r.meter), r.billionths)
		}
		if _, err := insert.Exec(args...); err != nil {
			return errors.Join(err, tx.Rollback())
		}
	}
	return tx.Commit()
}
