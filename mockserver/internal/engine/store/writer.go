package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
)

// writer is the one connection that writes. It runs BEGIN and COMMIT itself,
// since a sql.Tx would prepare its statements afresh for each transaction.
type writer struct {
	db       *sql.DB
	conn     *sql.Conn
	prepared map[string]*sql.Stmt

	ids *eventIDs // nil until loadIDs
	// usedIDs is set if the transaction may have changed ids.
	usedIDs bool
	round   int64
	filter  *idFilter // nil until idFilter
}

const (
	checkpointsOn  = `PRAGMA wal_autocheckpoint = 16384`
	maxIdleJournal = 128 << 20
)

func newWriter(db *sql.DB) (*writer, error) {
	conn, err := db.Conn(context.Background())
	if err != nil {
		return nil, err
	}
	w := &writer{db: db, conn: conn, prepared: map[string]*sql.Stmt{}, round: defaultRound}
	// The cache (16 MiB) serves the search for event ids, and a longer journal
	// (64 MiB) lets a checkpoint write each hot page once. Without temp_store, one large
	// statement sends the undo pages of the rest of its transaction to a file.
	if _, err := conn.ExecContext(context.Background(), fmt.Sprintf(
		`PRAGMA cache_size = -16384; PRAGMA temp_store = MEMORY; %s; PRAGMA journal_size_limit = %d`,
		checkpointsOn, maxIdleJournal)); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	if err := w.loadIDs(); err != nil { // now, so that the first event need not wait
		return nil, errors.Join(err, w.close())
	}
	return w, nil
}

func (w *writer) close() error {
	if w.filter != nil {
		w.filter.close()
	}
	var errs []error
	for _, stmt := range w.prepared {
		errs = append(errs, stmt.Close())
	}
	return errors.Join(append(errs, w.conn.Close())...)
}

func (w *writer) prepare(query string) (stmt *sql.Stmt, err error) {
	if stmt = w.prepared[query]; stmt == nil {
		if stmt, err = w.conn.PrepareContext(context.Background(), query); err != nil {
			return nil, err
		}
		w.prepared[query] = stmt
	}
	return stmt, nil
}

func (w *writer) exec(query string, args ...any) error {
	stmt, err := w.prepare(query)
	if err == nil {
		_, err = stmt.Exec(args...)
	}
	return err
}

// each is Store.each inside the transaction.
func (w *writer) each(visit func(*sql.Rows) error, query string, args ...any) error {
	stmt, err := w.prepare(query)
	if err != nil {
		return err
	}
	rows, err := stmt.Query(args...)
	if err != nil {
		return err
	}
	return eachRow(rows, visit)
}

// Begin implements engine.Store.
func (s *Store) Begin() (engine.Writer, error) {
	if err := s.writer.exec(`BEGIN IMMEDIATE`); err != nil {
		return nil, err
	}
	s.writer.usedIDs = false
	return s.writer, nil
}

// PutOffUpkeep implements engine.Store. The upkeep is a checkpoint. If that
// fails nothing is lost, and a later commit makes up for it.
func (s *Store) PutOffUpkeep() (resume func()) {
	pragma := func(text string) { _, _ = s.writer.conn.ExecContext(context.Background(), text) }
	pragma(`PRAGMA wal_autocheckpoint = 0`)
	return func() {
		pragma(checkpointsOn)
		if journal, err := os.Stat(s.path + "-wal"); err == nil && journal.Size() > maxIdleJournal {
			pragma(`PRAGMA wal_checkpoint(TRUNCATE)`) // This waits for readers, which a journal so long is worth.
		} else {
			pragma(`PRAGMA wal_checkpoint(PASSIVE)`)
		}
	}
}

func (w *writer) Commit() error { return w.exec(`COMMIT`) }

// Rollback fails only if SQLite has rolled back already, as it may on a full disk.
func (w *writer) Rollback() {
	_ = w.exec(`ROLLBACK`)
	if w.usedIDs {
		w.ids = nil
	}
}

func (w *writer) PutRecord(kind, key string, value []byte) error {
	return w.exec(`INSERT INTO records VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value`,
		kind, key, string(value))
}

func (w *writer) DeleteRecord(kind, key string) error {
	return w.exec(`DELETE FROM records WHERE kind = ? AND key = ?`, kind, key)
}

func (w *writer) PutCounter(user engine.ID, counter engine.Counter) error {
	return w.exec(`INSERT OR REPLACE INTO counters VALUES (?, ?)`, int64(user), encodeCounter(counter))
}

// The names of the logs.
const (
	historyLog = "history"
	eventLog   = "event"
	messageLog = "message"
)

func (w *writer) AddHistory(e engine.HistoryEntry) error {
	return appendLog(w, historyLog, e.Seq, e.At, e.Quota, string(e.Action), e)
}

func (w *writer) AddEvent(e engine.Event) error {
	return appendLog(w, eventLog, e.Seq, e.At, e.Quota, string(e.Level), e)
}

func (w *writer) AddMessage(m engine.Message) error {
	return appendLog(w, messageLog, m.Seq, m.At, m.QuotaID, string(m.Kind), m)
}

type logEntry interface {
	engine.HistoryEntry | engine.Event | engine.Message
}

func appendLog[T logEntry](w *writer, log string, seq int64, at time.Time, quota engine.ID, kind string, entry T) error {
	value, err := json.Marshal(entry)
	if err != nil {
		return err
	}
	return w.exec(`INSERT INTO logs VALUES (?, ?, ?, ?, ?, ?)`, log, seq, at.UnixNano(), int64(quota), kind, string(value))
}
