package main

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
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
	seconds, err := interleave(importing(path), timed(func() error { return bulkInsert(filepath.Join(b.dir, fmt.Sprint("raw", runs)), rows) }))
	if err != nil {
		return err
	}
	atMost("import / raw SQLite insert", seconds[0]/seconds[1], 3, fmt.Sprintf("%.1f against %.1f s for %d rows", seconds[0], seconds[1], importRows))

	once := peak
	if _, path, err = b.export(4 * importRows); err != nil {
		return err
	}
	if _, err = importing(path)(); err == nil {
		atMost("import memory: 4 times the rows", peak/once, 1.5, fmt.Sprintf("%.0f against %.0f MiB at the peak", peak, once))
	}
	return err
}

// bulkInsert is the baseline: rows that are parsed already go into a table with
// no index, through one prepared statement in one transaction.
func bulkInsert(path string, rows []exportRow) error {
	db, err := sql.Open("sqlite", "file:"+path+"?_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)")
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := db.Exec(`CREATE TABLE usage (hour, user_id, user_name, service, entity_type, entity, credits)`); err != nil {
		return err
	}
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	insert, err := tx.Prepare(`INSERT INTO usage VALUES (?, ?, ?, ?, ?, ?, ?)`)
	if err != nil {
		return errors.Join(err, tx.Rollback())
	}
	names := make([]string, small.users)
	for i := range names {
		names[i] = fmt.Sprint("U", i)
	}
	for _, r := range rows {
		m := meters[r.meter]
		if _, err := insert.Exec(r.hour.Unix(), r.user+1, names[r.user], m.service, m.domain, m.entity, r.billionths); err != nil {
			return errors.Join(err, tx.Rollback())
		}
	}
	return tx.Commit()
}
