package engine_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
)

// withRunner returns an account whose quota calls ACT when a user has spent 100 credits.
func withRunner(t *testing.T, run func(*account, *engine.Engine, *engine.Call) error) *account {
	a := newAccount(t, "instant", "2026-06-10")
	a.options.Runner = func(_ context.Context, e *engine.Engine, c *engine.Call) error { return run(a, e, c) }
	a.restart()
	a.create("Q", aiFunctions, limit(cycle.Monthly, 100), a.action(100, cycle.Actual), a.cycleStartAction())
	return a
}

func TestAnActionBelowTheLimitFiresWithTheSpendThatReachesIt(t *testing.T) {
	a := newAccount(t, "instant", "2026-06-10")
	a.create("Q", aiFunctions, limit(cycle.Monthly, 100), a.action(50, cycle.Actual))
	a.spend("ANA", "49")
	a.spend("ANA", "1")
	a.record(event("BEN", "50"), event("CY", "49"))
	var users []string
	for _, m := range a.outbox("") {
		users = append(users, m.Users...)
	}
	a.expect(users, "ANA", "BEN")
}

func TestABodyTakesEffectOnceAcrossACrash(t *testing.T) {
	for crashAfterWrite, failures := range map[bool][]string{false: nil, true: {"QUOTA_ACTION_FAILED"}} {
		runs, writes := 0, 0
		a := withRunner(t, func(a *account, e *engine.Engine, c *engine.Call) error {
			runs++
			a.store.full.Store(runs == 1 && !crashAfterWrite)
			err := e.UpdateFor(c, func(*engine.Tx) error { return nil })
			if err == nil {
				writes++
			}
			a.store.full.Store(runs == 1)
			return err
		})
		a.spend("ANA", "100")
		a.crash()
		a.restart()
		a.expect([]string{fmt.Sprint(writes)}, "1")
		a.expect(a.events(engine.Failure), failures...)
	}
}

func TestBodiesRunInOrderAndOnlyAfterACommit(t *testing.T) {
	var ran []string
	a := withRunner(t, func(_ *account, e *engine.Engine, c *engine.Call) error {
		ran = append(ran, string(c.Procedure.Name()))
		if c.Users == 1 {
			// Other requests go on while a body runs.
			_, err := e.RecordUsage([]engine.UsageEvent{event("BEN", "1")})
			return err
		}
		return nil
	})
	dryRun := errors.New("a dry run")
	if err := a.Update(func(tx *engine.Tx) error { return errors.Join(tx.SetClock(at("2026-07-02")), dryRun) }); !errors.Is(err, dryRun) {
		t.Fatal(err)
	}
	a.spend("ANA", "100")
	a.expect(ran, "ACT")
	a.moveTo("2026-08-02")
	a.expect(ran, "ACT", "RESET", "RESET")
	a.expect(a.events(engine.Failure))
}
