// Package deadline makes the deadlines of connections cheap to move.
//
// net/http moves them five times in a request, and each move edits a timer of the runtime.
// Here a deadline is only noted until it comes near, which few ever do. It still falls on time.
package deadline

import (
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

const sweepInterval = time.Second

type listener struct {
	net.Listener
	conns sync.Map // of *conn
	// horizon lies beyond the next sweep, and a deadline before it has a timer. It is nil once sweeps have ended.
	horizon atomic.Pointer[time.Time]

	stopSweeps func()
}

// Lazy wraps a listener, and runs a goroutine until that is closed.
func Lazy(inner net.Listener) net.Listener {
	l, stop := &listener{Listener: inner}, make(chan struct{})
	l.sweep(nextHorizon())
	var sweeping sync.WaitGroup
	sweeping.Go(func() {
		for ticks := time.Tick(sweepInterval); ; {
			select {
			case <-ticks:
				l.sweep(nextHorizon())
			case <-stop:
				l.sweep(nil) // Connections outlive their listener.
				return
			}
		}
	})
	l.stopSweeps = sync.OnceFunc(func() { close(stop); sweeping.Wait() })
	return l
}

func nextHorizon() *time.Time { return new(time.Now().Add(2 * sweepInterval)) }

func (l *listener) sweep(horizon *time.Time) {
	l.horizon.Store(horizon)
	for key := range l.conns.Range {
		if c, ok := key.(*conn); ok {
			c.read.review()
			c.write.review()
		}
	}
}

func (l *listener) Accept() (net.Conn, error) {
	inner, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := &conn{
		Conn: inner, listener: l,
		read:  deadline{horizon: &l.horizon, setTimer: inner.SetReadDeadline},
		write: deadline{horizon: &l.horizon, setTimer: inner.SetWriteDeadline},
	}
	l.conns.Store(c, nil)
	return c, nil
}

func (l *listener) Close() error {
	l.stopSweeps()
	return l.Listener.Close()
}

type conn struct {
	net.Conn
	listener    *listener
	read, write deadline
}

func (c *conn) SetReadDeadline(at time.Time) error  { return c.read.set(at) }
func (c *conn) SetWriteDeadline(at time.Time) error { return c.write.set(at) }
func (c *conn) SetDeadline(at time.Time) error      { return errors.Join(c.read.set(at), c.write.set(at)) }

func (c *conn) Close() error {
	c.listener.conns.Delete(c)
	return c.Conn.Close()
}

// CloseWrite is how net/http gets a refusal to a client that is still sending.
func (c *conn) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return errors.ErrUnsupported
}

type deadline struct {
	horizon  *atomic.Pointer[time.Time]
	setTimer func(time.Time) error

	mu sync.Mutex
	// at is what was asked for, and timer what the connection was told: the same, or zero.
	at, timer time.Time
}

func (d *deadline) set(at time.Time) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.at = at
	return d.updateTimer()
}

func (d *deadline) review() {
	d.mu.Lock()
	defer d.mu.Unlock()
	_ = d.updateTimer() // It fails only once the connection is closed.
}

func (d *deadline) updateTimer() error {
	var timer time.Time
	if horizon := d.horizon.Load(); horizon == nil || d.at.Before(*horizon) {
		timer = d.at
	}
	if timer.Equal(d.timer) {
		return nil
	}
	d.timer = timer
	return d.setTimer(timer)
}
