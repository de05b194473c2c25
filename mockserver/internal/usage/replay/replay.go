// Package replay plays a usage export against an account's quotas on the frozen
// clock, and reports what they would have done.
package replay

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/text/format"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/usage/importer"
)

// Run replays all of a batch or none of it, and leaves the clock at the last row.
//
// The rows of one instant are concurrent: each is judged by the blocks in force
// when the instant began. The result so depends on no order within an hour,
// which an export does not record.
func Run(ctx context.Context, account *engine.Engine, batch *importer.Batch) (*Report, error) {
	r := &Report{}
	err := account.UpdateAside(ctx, func(tx *engine.Tx) (err error) {
		if !tx.Frozen() {
			return &engine.Error{Code: engine.Invalid, Hint: useNewServer(batch.Reading().First),
				Message: "A replay moves the clock, but this server follows the wall clock."}
		}
		if r.Summary, err = batch.EnsureUsers(tx); err != nil {
			return err
		}
		p := &player{tx: tx, summary: &r.Summary, start: tx.Now(), score: newScore(tx)}
		if err := batch.Record(ctx, tx, &r.Summary, p.playAll); err != nil {
			return err
		}
		return p.finish(r)
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

// useNewServer names a clock that leaves a policy time to take effect in any profile.
func useNewServer(first time.Time) string {
	start := "DATE"
	if !first.IsZero() {
		start = first.AddDate(0, 0, -1).Format(time.DateOnly)
	}
	return fmt.Sprintf("Use a new server whose clock starts before the first row: "+
		"quota-server exec --clock %s --init policy.sql -- quota-server usage import FILE --replay", start)
}

type player struct {
	tx      *engine.Tx
	summary *importer.Summary
	score   *score
	start   time.Time
}

func (p *player) playAll(changes []importer.Change) error {
	for instant := range runsOf(changes, func(c *importer.Change) int64 { return c.At.UnixNano() }) {
		if err := p.playInstant(instant); err != nil {
			return err
		}
	}
	return nil
}

// runsOf yields the stretches of items that share a key.
func runsOf[T any, K comparable](items []T, key func(*T) K) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for start, end := 0, 0; start < len(items); start = end {
			for end < len(items) && key(&items[end]) == key(&items[start]) {
				end++
			}
			if !yield(items[start:end]) {
				return
			}
		}
	}
}

// playInstant judges all of the rows before it records any. Otherwise the first would count
// against the rest under a Cortex Code limit.
func (p *player) playInstant(changes []importer.Change) error {
	// A row that revises an earlier import's was judged then, and is not again.
	var revised []importer.Change
	changes = slices.DeleteFunc(changes, func(c importer.Change) bool {
		if c.Revises {
			revised = append(revised, c)
		}
		return c.Revises
	})
	if _, err := importer.RecordAll(p.tx, revised, p.summary); err != nil || len(changes) == 0 {
		return err
	}

	if c := &changes[0]; c.At.Before(p.tx.Now()) {
		return &engine.Error{Code: engine.Invalid, Hint: useNewServer(p.summary.First), Message: fmt.Sprintf(
			"The file has a row for %s at %s, but the server's clock is at %s and only moves forward.",
			c.User, c.At.Format(time.RFC3339), p.tx.Now().Format(time.RFC3339))}
	}
	if err := p.moveClock(changes[0].At); err != nil {
		return err
	}
	verdicts := make([]engine.Verdict, len(changes))
	for i := range changes {
		verdict, err := p.tx.Usage().Check(changes[i].User, changes[i].Meter)
		if err != nil {
			return err
		}
		changes[i].Denied, verdicts[i] = !verdict.Allowed(), verdict
	}
	added, err := importer.RecordAll(p.tx, changes, p.summary)
	for i := range added {
		if added[i] {
			p.score.add(changes[i].UsageEvent, verdicts[i])
		}
	}
	return err
}

func (p *player) moveClock(to time.Time) error {
	now := p.tx.Now()
	if to.Equal(now) {
		return nil
	}
	if !to.Before(cycle.Daily.End(now)) {
		p.score.closeDay()
	}
	if !to.Before(cycle.Monthly.End(now)) {
		p.score.closeMonth()
	}
	return p.tx.SetClock(to)
}

func (p *player) finish(r *Report) error {
	replayed := p.summary.Accepted+p.summary.Denied > 0
	p.tx.Usage().Evaluate()
	p.score.closeDay()
	p.score.closeMonth()
	if profile := p.tx.Profile(); replayed {
		// A profile with delays needs a few minutes more for the last rows' blocks to land.
		if err := p.tx.SetClock(p.tx.Now().Add(profile.BlockLag + profile.SummaryLag)); err != nil {
			return err
		}
	}

	r.Clock, r.Quotas, r.CortexCode = p.tx.Now(), []Quota{}, []Surface{}
	if replayed {
		p.score.fill(r)
		p.addNotes(r)
	} else if p.summary.Duplicates > 0 {
		r.Notef("The server had every row already, so there was nothing to replay. %s", useNewServer(r.First))
	}
	return nil
}

func (p *player) addNotes(r *Report) {
	r.Notef("This is an estimate. An export holds hourly totals, so an hour's spend is allowed or denied whole, " +
		"and it cannot show what a blocked user would have done instead.")
	if len(r.Quotas) == 0 {
		r.Notef("The account has no quota. Apply a policy before the replay, with --init or with Terraform.")
	} else if n := p.score.usersInNoQuota(); n > 0 {
		r.Notef("No quota covers the spend of %s.", format.Count(n, "user"))
	}
	if r.Duplicates+r.Replaced > 0 {
		r.Notef("The figures for each quota leave out the hours that the server had already.")
	}
	if len(r.Quotas) > 0 && !r.SpansWholeMonths() {
		r.Notef(importer.PartMonths)
	}
	profile := p.tx.Profile()
	if wait := max(profile.ConfigDelay, profile.MembershipDelay); r.Duplicates+r.Replaced == 0 && r.First.Sub(p.start) < wait {
		r.Notef("In the profile %s a new policy takes up to %.0f minutes to act, "+
			"so it may have missed the first rows. Start the clock a day earlier.",
			profile.Name, wait.Minutes())
	}
}
