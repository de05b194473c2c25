// Package importer loads usage exports into an account.
//
// Stage reads and sorts all of the files without the engine's lock, so a bad
// file imports nothing and holds nobody up. One transaction, which readers do not
// wait for, then records the rows hour by hour, each under an id made of its content. Spend counts once
// however many exports hold it, and in whatever form they were saved: overlap.go
// settles that between the files, and ledger.go against earlier imports.
package importer

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
)

// chunkRows go to the engine together, which is quicker than one by one.
const chunkRows = 256

// Import records every row as spend that has happened, or none of them. The
// clock stays where it is, and quotas react once, to the totals.
func (b *Batch) Import(ctx context.Context, account *engine.Engine) (summary Summary, err error) {
	err = account.UpdateAside(ctx, func(tx *engine.Tx) error {
		if last := b.summary.Last; last.After(tx.Now()) {
			return b.inTheFuture(tx)
		}
		if summary, err = b.EnsureUsers(tx); err != nil {
			return err
		}
		return b.Record(ctx, tx, &summary, func(changes []Change) error {
			_, err := RecordAll(tx, changes, &summary)
			return err
		})
	})
	return summary, err
}

// RecordAll adds changes to the ledger and counts them in summary. It reports which were no repeats.
func RecordAll(tx *engine.Tx, changes []Change, summary *Summary) (added []bool, _ error) {
	for chunk := range slices.Chunk(changes, chunkRows) {
		events := make([]engine.UsageEvent, len(chunk))
		for i := range chunk {
			events[i] = chunk[i].Event()
		}
		isNew, err := tx.Usage().RecordAll(events)
		if err != nil {
			return nil, err
		}
		for i := range chunk {
			summary.count(&chunk[i], isNew[i])
		}
		added = append(added, isNew...)
	}
	return added, nil
}

func (b *Batch) inTheFuture(tx *engine.Tx) error {
	last := b.summary.Last.Format(time.RFC3339Nano)
	fix := "Check the file's dates, and --timezone and --date-order if they apply."
	if tx.Frozen() {
		fix = "Pass --replay to move the clock along with the rows, or first run: quota-server clock set " + last
	}
	return &engine.Error{Code: engine.Invalid, Hint: fix, Message: fmt.Sprintf(
		"The row on %s is dated %s, but the server's clock is at %s.", b.lastPlace, last, tx.Now().Format(time.RFC3339))}
}
