package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

const clients = 64

// traffic is a route with the bodies to post to it.
type traffic struct {
	path string
	body func() []byte
}

// turnsInRound keeps the turns under load short, since the machine's speed can change within seconds.
const turnsInRound = 5

// load is a server's kinds of traffic, and the sum of its turns so far. A median of
// short turns would leave out what happens only now and then, such as a checkpoint.
type load struct {
	server *process
	kinds  []traffic

	took, cpu time.Duration
	answered  int
	waits     [][]time.Duration // by kind
}

func (p *process) loaded(kinds ...traffic) *load {
	return &load{server: p, kinds: kinds, waits: make([][]time.Duration, len(kinds))}
}

func takeTurns(loads ...*load) error {
	for range *rounds * turnsInRound {
		for _, l := range loads {
			if err := l.turn(); err != nil {
				return err
			}
		}
	}
	return nil
}

// turn runs clients that each wait for their reply, shared out evenly over the kinds of traffic.
func (l *load) turn() error {
	var running sync.WaitGroup
	waits, errs := make([][]time.Duration, clients), make([]error, clients)
	cpuBefore, errBefore := l.server.cpuTime()
	start := time.Now()
	for i := range clients {
		running.Go(func() { waits[i], errs[i] = post(l.server, l.kinds[i%len(l.kinds)], start.Add(*period)) })
	}
	running.Wait()
	l.took += time.Since(start)
	cpuAfter, errAfter := l.server.cpuTime()
	l.cpu += cpuAfter - cpuBefore
	for i := range clients {
		kind := i % len(l.kinds)
		l.waits[kind], l.answered = append(l.waits[kind], waits[i]...), l.answered+len(waits[i])
	}
	return errors.Join(errors.Join(errs...), errBefore, errAfter)
}

func (l *load) perSecond() float64 { return float64(l.answered) / l.took.Seconds() }

// cpuMicros returns the server's CPU time for each request.
func (l *load) cpuMicros() float64 { return float64(l.cpu.Microseconds()) / float64(l.answered) }

func (l *load) p99Millis(kind int) float64 {
	waits := slices.Sorted(slices.Values(l.waits[kind]))
	return waits[len(waits)*99/100].Seconds() * 1000
}

// post sends requests over one connection until a deadline, and returns how long each took.
// It writes HTTP by hand: net/http's client costs more than the server that shares the cores with it,
// which would bring every ratio close to 1.
func post(server *process, t traffic, until time.Time) (waits []time.Duration, _ error) {
	host := strings.TrimPrefix(server.url, "http://")
	conn, err := net.Dial("tcp", host)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	head := fmt.Appendf(nil, "POST %s HTTP/1.1\r\nHost: %s\r\nAuthorization: Bearer %s\r\nContent-Length: ", t.path, host, token)
	replies := bufio.NewReader(conn)
	var request []byte
	for sent := time.Now(); len(waits) == 0 || sent.Before(until); {
		body := t.body()
		request = strconv.AppendInt(append(request[:0], head...), int64(len(body)), 10)
		request = append(append(request, "\r\n\r\n"...), body...)
		if _, err := conn.Write(request); err != nil {
			return nil, err
		}
		if err := skipReply(replies); err != nil {
			return nil, fmt.Errorf("POST %s: %w", t.path, err)
		}
		now := time.Now()
		waits, sent = append(waits, now.Sub(sent)), now
	}
	return waits, nil
}

// skipReply reads a reply that has a Content-Length. A refusal by /v1/check is as good an answer as any.
func skipReply(r *bufio.Reader) error {
	line, err := r.ReadSlice('\n')
	if err == nil && !bytes.HasPrefix(line, []byte("HTTP/1.1 200")) && !bytes.HasPrefix(line, []byte("HTTP/1.1 403")) {
		return fmt.Errorf("the reply is %q", line)
	}
	var length int
	for err == nil && len(line) > len("\r\n") {
		line, err = r.ReadSlice('\n')
		if digits, ok := bytes.CutPrefix(line, []byte("Content-Length: ")); ok && err == nil {
			length, err = strconv.Atoi(string(bytes.TrimSpace(digits)))
		}
	}
	if err == nil {
		_, err = r.Discard(length)
	}
	return err
}
