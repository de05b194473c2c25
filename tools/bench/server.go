package main

import (
	"fmt"
	"net/http"
	"os/exec"
)

func benchCheck(b *bench) error    { return b.against(bare, small.checks(), 0.8) }
func benchUsage(b *bench) error    { return b.against(bare, small.usage(), 0.5) }
func benchRedis(b *bench) error    { return b.against(pooledRedis, small.usage(), 1) }
func benchPipeline(b *bench) error { return b.against(pipelinedRedis, small.usage(), noTarget) }

const noTarget = 0

func (b *bench) against(kind baseline, t traffic, target float64) error {
	other, err := b.startBaseline(kind)
	if err != nil {
		return err
	}
	server, err := b.open("small", small)
	if err != nil {
		return err
	}
	return compareLoads(t.path+" / "+string(kind), server.loaded(t), other.loaded(t), target)
}

func compareLoads(what string, a, b *load, target float64) error {
	if err := takeTurns(a, b); err != nil {
		return err
	}
	ratio, detail := a.perSecond()/b.perSecond(), fmt.Sprintf("%.0f against %.0f requests/s; %.0f against %.0f µs of CPU each",
		a.perSecond(), b.perSecond(), a.cpuMicros(), b.cpuMicros())
	if target == noTarget {
		state(what, ratio, detail)
	} else {
		atLeast(what, ratio, target, detail)
	}
	return nil
}

// benchMixed has half of the clients check while the others record.
func benchMixed(b *bench) error {
	server, err := b.open("small", small)
	if err != nil {
		return err
	}
	mixed := server.loaded(small.checks(), small.usage())
	if err := takeTurns(mixed); err != nil {
		return err
	}
	for i, t := range mixed.kinds {
		atMost("mixed load: p99 of "+t.path+", ms", mixed.p99Millis(i), 100, fmt.Sprintf("%.0f requests/s in all", mixed.perSecond()))
	}
	return nil
}

func benchLarge(b *bench) error {
	few, err := b.open("small", small)
	if err != nil {
		return err
	}
	many, err := b.open("large", large)
	if err != nil {
		return err
	}
	if err := compareLoads("large /v1/check / small", many.loaded(large.checks()), few.loaded(small.checks()), 0.8); err != nil {
		return err
	}
	peak, err := many.peakMiB()
	if err != nil {
		return err
	}
	many.kill()
	restart, err := timed(func() error { _, err := b.serve("large", ""); return err })()
	if err == nil {
		atMost("large peak memory, MiB", peak, 400, fmt.Sprintf("ready %.1f s after SIGKILL", restart))
	}
	return err
}

func benchExec(*bench) error {
	const runs = 10
	seconds, err := interleave(timed(func() error {
		for range runs {
			if err := run(exec.Command("quota-server", "exec", "--", "true")); err != nil {
				return err
			}
		}
		return nil
	}))
	if err == nil {
		atMost("exec -- true, ms", seconds[0]*1000/runs, 100, "from start to exit")
	}
	return err
}

func benchClock(b *bench) error {
	server, err := b.open("small", small)
	if err != nil {
		return err
	}
	const moves = 5
	advance := func(by string) measure {
		return timed(func() (err error) {
			for i := 0; i < moves && err == nil; i++ {
				_, err = server.send(http.MethodPost, "/v1/clock", fmt.Appendf(nil, `{"advance":%q}`, by))
			}
			return err
		})
	}
	if _, err := advance("30d")(); err != nil { // Lets the blocks end, so that the account is idle.
		return err
	}
	seconds, err := interleave(advance("365d"), advance("1m"))
	if err == nil {
		atMost("idle clock: a year / a minute", seconds[0]/seconds[1], 2, fmt.Sprintf("%.2f against %.2f ms", seconds[0]*1000/moves, seconds[1]*1000/moves))
	}
	return err
}
