package provider

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/terraform-plugin-log/tflog"
)

// The account's clock is polled, not just read once, because a reference
// server's clock can be frozen or moved.
const (
	firstPoll = 100 * time.Millisecond
	lastPoll  = 5 * time.Second
)

// settle waits until the settle time has passed, on the account's clock, since
// the quota was created and since this run changed its scope. It lets go of the
// quota while it waits, so it runs check again at the end.
func settle(ctx context.Context, t target, check func() error) error {
	if t.run.settleTime == 0 {
		return nil
	}
	listing, err := t.Describe(ctx)
	if err != nil {
		return err
	}
	since, writes := listing.CreatedOn, 0
	for poll := firstPoll; ; poll = min(2*poll, lastPoll) {
		now, err := t.run.snowflake.Now(ctx)
		if err != nil {
			return err
		}
		// A change counts from when it is first seen here, which errs on the safe side.
		if latest := t.run.journal.about(t.Name).scopeWrites; latest != writes {
			since, writes = now, latest
		}
		left := since.Add(t.run.settleTime).Sub(now)
		if left <= 0 {
			t.Forget()
			return check()
		}
		tflog.Info(ctx, "Waiting for the scope to settle", map[string]any{"quota": t.Name.String(), "left": left.String()})
		if err := pause(ctx, t, min(poll, left)); err != nil {
			return fmt.Errorf("stopped with %s left to wait for the scope of %s to settle; blocking is still off: %w",
				left.Round(time.Second), t.Name, err)
		}
	}
}

// pause releases a held lock for a while.
func pause(ctx context.Context, held sync.Locker, duration time.Duration) error {
	held.Unlock()
	defer held.Lock()
	select {
	case <-time.After(duration):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// warnOfWait says in the plan that settle will wait.
func warnOfWait(ctx context.Context, p preview) {
	wait := p.run.settleTime
	// A quota that has been created, or a scope that has been written, means that
	// this is the plan made during apply, whose warnings come after the wait.
	if wait == 0 || p.created || p.scopeWrites > 0 {
		return
	}
	if p.existing != nil && !p.scopePlanned {
		listing, listErr := p.existing.Describe(ctx)
		if now, err := p.run.snowflake.RunTime(ctx); listErr == nil && err == nil {
			wait -= now.Sub(listing.CreatedOn)
			warnOfEarlierChange(p, now.Add(max(wait, 0)))
		}
	}
	if wait > 0 {
		p.warn("Apply will wait before blocking starts", "%s is new or its scope is changing, and Snowflake can enforce a scope "+
			"that is minutes old, so apply will wait up to %s. Ctrl-C stops the wait and leaves blocking off. "+
			"The provider's scope_settle_time sets its length.", p.subject(), wait.Round(time.Second))
	}
}

// warnOfEarlierChange covers what settle cannot: a scope that an earlier run
// changed, such as one that was interrupted while it waited.
func warnOfEarlierChange(p preview, blockingStarts time.Time) {
	// A scope that was set along with its quota is as good as covered by the wait.
	const slack = time.Minute
	if settled := p.scopeChangedAt.Add(p.run.settleTime); settled.After(blockingStarts.Add(slack)) {
		p.warn("The scope may not have settled", "An earlier run changed the scope of %s at %s, and apply waits only for changes "+
			"of its own. Until %s Snowflake may enforce the old scope and block users outside the new one, so apply after that.",
			p.name, p.scopeChangedAt.Format(time.RFC3339), settled.Format(time.RFC3339))
	}
}
