package main

import (
	"errors"
	"fmt"
	"net/http"
	"os/exec"
	"sync"
	"sync/atomic"
	"time"
)

const clients = 64

// load measures requests a second from clients that each wait for their reply.
func load(server *process, path string, body func() []byte) measure {
	return func() (float64, error) {
		var answered atomic.Int64
		var running sync.WaitGroup
		errs := make([]error, clients)
		start := time.Now()
		for i := range clients {
			running.Go(func() {
				for errs[i] == nil && time.Since(start) < *period {
					_, errs[i] = server.send(http.MethodPost, path, body())
					answered.Add(1)
				}
			})
		}
		running.Wait()
		return float64(answered.Load()) / time.Since(start).Seconds(), errors.Join(errs...)
	}
}

func benchCheck(b *bench) error { return againstBare(b, "/v1/check", small.checkBody, 0.8) }
func benchUsage(b *bench) error { return againstBare(b, "/v1/usage", small.usageBody, 0.4) }

func againstBare(b *bench, path string, body func() []byte, target float64) error {
	bare, err := b.serveBare()
	if err != nil {
		return err
	}
	server, err := b.open("small", small)
	if err != nil {
		return err
	}
	rates, err := interleave(load(server, path, body), load(bare, path, body))
	if err == nil {
		atLeast(path+" / bare handler", rates[0]/rates[1], target, fmt.Sprintf("%.0f against %.0f requests/s", rates[0], rates[1]))
	}
	return err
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
	rates, err := interleave(load(many, "/v1/check", large.checkBody), load(few, "/v1/check", small.checkBody))
	if err != nil {
		return err
	}
	atLeast("large /v1/check / small", rates[0]/rates[1], 0.8, fmt.Sprintf("%.0f against %.0f requests/s", rates[0], rates[1]))
	peak, err := many.peakMiB()
	if err != nil {
		return err
	}
	many.kill()
	restart, err := timed(func() error { _, err := b.serve("large", ""); return err })()
	if err == nil {
		atMost("large peak memory, GiB", peak/1024, 1, fmt.Sprintf("%.0f MiB; ready %.1f s after SIGKILL", peak, restart))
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
