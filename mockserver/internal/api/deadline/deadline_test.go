package deadline

import (
	"errors"
	"math/rand/v2"
	"net"
	"os"
	"testing"
	"testing/synctest"
	"time"
)

// pipes accepts connections whose other end never reads or writes.
type pipes struct{ net.Listener }

func (pipes) Accept() (net.Conn, error) {
	c, _ := net.Pipe()
	return c, nil
}

func (pipes) Close() error { return nil }

// timeOuts moves the deadlines of one connection at random, and returns when its read and its write gave up.
func timeOuts(t *testing.T, l net.Listener, seed uint64) (after [2]time.Duration) {
	random, start := rand.New(rand.NewPCG(seed, 1)), time.Now()
	c, _ := l.Accept()
	done := make(chan struct{})
	for i, transfer := range []func([]byte) (int, error){c.Read, c.Write} {
		go func() {
			if _, err := transfer(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
				t.Errorf("seed %d: %v", seed, err)
			}
			after[i] = time.Since(start)
			done <- struct{}{}
		}()
	}
	upTo := func(sweeps int64) time.Duration {
		return time.Duration(random.Int64N(sweeps * int64(sweepInterval)))
	}
	setters := []func(time.Time) error{c.SetReadDeadline, c.SetWriteDeadline, c.SetDeadline}
	_ = c.SetDeadline(start.Add(time.Minute))
	for range 10 {
		<-time.After(upTo(2))
		at := time.Now().Add(upTo(20) - sweepInterval)
		if random.IntN(5) == 0 {
			at = time.Time{}
		}
		_ = setters[random.IntN(len(setters))](at)
		synctest.Wait()
	}
	_ = c.SetDeadline(time.Now().Add(upTo(20)))
	if seed%2 == 0 {
		_ = l.Close()
	}
	<-done
	<-done
	if err := errors.Join(c.Close(), l.Close()); err != nil {
		t.Error(err)
	}
	return after
}

func TestDeadlinesFallWhenThoseOfAPlainConnectionDo(t *testing.T) {
	for seed := range uint64(300) {
		synctest.Test(t, func(t *testing.T) {
			lazy := Lazy(pipes{})
			if got, want := timeOuts(t, lazy, seed), timeOuts(t, pipes{}, seed); got != want {
				t.Errorf("seed %d: the read and the write gave up after %v, want %v", seed, got, want)
			}
			for range lazy.(*listener).conns.Range {
				t.Error("a closed connection is still swept")
			}
		})
	}
}
