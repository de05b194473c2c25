package main

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/gorilla/mux"
	"github.com/redis/rueidis"
)

// baselineVariable makes this program serve the baseline that it names. Redis's socket is then the only argument.
const baselineVariable = "QUOTA_BENCH_BASELINE"

type baseline string

const (
	bare baseline = "bare handler"
	// Redis shares an fsync among its connections by itself. One pipeline for all requests also saves it system calls.
	pooledRedis    baseline = "Redis counter"
	pipelinedRedis baseline = "Redis counter, one pipeline"
)

func (b *bench) startBaseline(kind baseline) (*process, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	var redis *process
	socket := filepath.Join(b.dir, "redis.sock")
	if kind != bare {
		if redis, err = b.startRedis(socket); err != nil {
			return nil, err
		}
	}
	// Like the server, it lets 40 MiB of garbage gather.
	front, err := b.start(exec.Command(self, socket), baselineVariable+"="+string(kind), "GOGC=1000")
	if err == nil {
		front.backend = redis
	}
	return front, err
}

// startRedis makes it as durable as the server.
func (b *bench) startRedis(socket string) (*process, error) {
	redis := &process{cmd: exec.Command("redis-server", "--port", "0", "--unixsocket", socket, "--dir", b.dir,
		"--save", "", "--appendonly", "yes", "--appendfsync", "always", "--auto-aof-rewrite-percentage", "0")}
	if err := redis.cmd.Start(); err != nil {
		return nil, fmt.Errorf("%w; install Redis, or name the other benchmarks", err)
	}
	b.processes = append(b.processes, redis)
	for deadline := time.Now().Add(10 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(socket); err == nil {
			return redis, nil
		}
	}
	return nil, fmt.Errorf("%s did not start", redis.cmd)
}

type usageBody struct {
	Events []struct{ ID, User, Domain, Entity, Credits string }
}

// serveBaseline has the server's router and decodes the same bodies.
func serveBaseline(kind baseline, socket string) (err error) {
	var record func(usageBody) error
	if kind != bare {
		if record, err = countInRedis(socket, kind == pipelinedRedis); err != nil {
			return err
		}
	}
	router := mux.NewRouter()
	router.Handle("/v1/check", baselineHandler[struct{ User, Domain, Entity string }](nil)).Methods(http.MethodPost)
	router.Handle("/v1/usage", baselineHandler(record)).Methods(http.MethodPost)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	fmt.Printf("http://%s\n", listener.Addr())
	return http.Serve(listener, router)
}

// baselineHandler is the bare handler if work is nil.
func baselineHandler[Body any](work func(Body) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body Body
		err := json.NewDecoder(r.Body).Decode(&body)
		if err == nil && work != nil {
			err = work(body)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(struct{ Allowed bool }{true})
	}
}

// countInRedis adds each id once to its user's total. It keeps no ledger and evaluates no quota.
func countInRedis(socket string, pipelined bool) (func(usageBody) error, error) {
	client, err := rueidis.NewClient(rueidis.ClientOption{
		InitAddress: []string{socket}, ForceSingleClient: true, DisableCache: true, PipelineMultiplex: -1,
		DialCtxFn: dialSocket, DisableAutoPipelining: !pipelined,
	})
	if err != nil {
		return nil, err
	}
	count := rueidis.NewLuaScript(`if redis.call('SETNX', KEYS[1], 1) == 1 then redis.call('INCRBYFLOAT', KEYS[2], ARGV[1]) end return 0`)
	return func(body usageBody) error {
		for _, e := range body.Events {
			if err := count.Exec(context.Background(), client, []string{e.ID, e.User}, []string{e.Credits}).Error(); err != nil {
				return err
			}
		}
		return nil
	}, nil
}

func dialSocket(ctx context.Context, path string, dialer *net.Dialer, _ *tls.Config) (net.Conn, error) {
	return dialer.DialContext(ctx, "unix", path)
}
