package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

func benchStall(b *bench) error {
	for _, part := range []func(*bench) error{waitsBehindSlowWork, memoryOfResults, growthOfReplay} {
		if err := part(b); err != nil {
			return err
		}
	}
	return nil
}

// refill rewrites a table of nearly the largest size, again and again.
const refill = `CREATE TABLE d.public.t AS SELECT SEQ4() n, REPEAT('x', 50) filler FROM TABLE(GENERATOR(rowcount => 90000));
CREATE PROCEDURE d.public.refill() RETURNS INT LANGUAGE SQL AS
$$ BEGIN FOR i IN 1 TO 10 DO UPDATE d.public.t SET n = n + 1; END FOR; END $$;`

func waitsBehindSlowWork(b *bench) error {
	server, err := b.serve("stall", small.script()+refill)
	if err != nil {
		return err
	}
	_, july, errJuly := b.export(importRows)
	august, errAugust := b.august(small.users)
	if err := cmp.Or(errJuly, errAugust); err != nil {
		return err
	}
	command := func(args ...string) func() error {
		return func() error { return run(server.client("quota-server", args...)) }
	}
	for _, slow := range []struct {
		what string
		work func() error
	}{
		{"an import", command("usage", "import", july)},
		{"a replay", command("usage", "import", august, "--replay")},
		{"a scan of a log", command("sql", strings.Repeat("SELECT COUNT(DISTINCT value) FROM snowflake.telemetry.events;", 10))},
		{"a query", command("sql", sumByEntity)},
		{"a procedure", command("sql", "CALL d.public.refill()")},
	} {
		waits, took, err := server.longestWaits(slow.work)
		if err != nil {
			return fmt.Errorf("%s: %w", slow.what, err)
		}
		atMost("longest wait during "+slow.what+", ms", slices.Max(waits[:]), 100,
			fmt.Sprintf("/healthz %.0f, /v1/check %.0f, login %.0f; the work took %.1f s", waits[0], waits[1], waits[2], took))
	}
	return nil
}

// longestWaits asks for health, a check and a login, each every few milliseconds, for as long as work
// runs. Spend arrives too, since a writer that queues is what makes a reader hold others up.
func (p *process) longestWaits(work func() error) (milliseconds [3]float64, seconds float64, err error) {
	send := func(method, path string, body func() []byte) func() error {
		return func() error { _, err := p.send(method, path, body()); return err }
	}
	checks, usage := small.checks(), small.usage()
	probes := []func() error{
		send(http.MethodGet, "/healthz", func() []byte { return nil }),
		send(http.MethodPost, checks.path, checks.body),
		func() error { _, err := p.logIn(); return err },
		send(http.MethodPost, usage.path, usage.body),
	}
	longest, errs := make([]float64, len(probes)), make([]error, len(probes))
	var ended atomic.Bool
	var probing sync.WaitGroup
	for i, probe := range probes {
		probing.Go(func() {
			for ; errs[i] == nil && !ended.Load(); time.Sleep(10 * time.Millisecond) {
				var wait float64
				wait, errs[i] = timed(probe)()
				longest[i] = max(longest[i], 1000*wait)
			}
		})
	}
	seconds, err = timed(work)()
	ended.Store(true)
	probing.Wait()
	return [3]float64(longest), seconds, errors.Join(errors.Join(errs...), err)
}

// logIn returns a session token. The server's token needs no password hash, which takes its time on an idle server too.
func (p *process) logIn() (string, error) {
	body, err := p.send(http.MethodPost, "/session/v1/login-request", fmt.Appendf(nil, `{"data":{"LOGIN_NAME":"ADMIN","PASSWORD":%q}}`, token))
	var reply struct{ Data struct{ Token string } }
	if err = cmp.Or(err, json.Unmarshal(body, &reply)); err == nil && reply.Data.Token == "" {
		err = fmt.Errorf("a login gave %s", body)
	}
	return reply.Data.Token, err
}

// memoryOfResults counts all that the server has resident, for replies of about 48 MiB.
func memoryOfResults(b *bench) error {
	for _, result := range []struct {
		name, columns string
		rows          int
	}{
		{"short", "SEQ4(), 'U' || SEQ4() % 10000, SEQ4() / 8, CURRENT_TIMESTAMP()", 850_000},
		{"long", "REPEAT('x', 1e6) || SEQ4()", 50},
	} {
		server, err := b.serve(result.name, "")
		if err != nil {
			return err
		}
		size, err := server.replyMiB(fmt.Sprintf("SELECT %s FROM TABLE(GENERATOR(rowcount => %d))", result.columns, result.rows))
		peak, errPeak := server.peakMiB()
		if err := cmp.Or(err, errPeak); err != nil {
			return err
		}
		server.kill()
		atMost("peak memory / reply, "+result.name+" cells", peak/size, 3, fmt.Sprintf("%.0f against %.0f MiB", peak, size))
	}
	return nil
}

func (p *process) replyMiB(statement string) (float64, error) {
	session, err := p.logIn()
	request, errRequest := http.NewRequest(http.MethodPost, p.url+"/queries/v1/query-request",
		strings.NewReader(fmt.Sprintf(`{"sqlText":%q}`, statement)))
	if err := cmp.Or(err, errRequest); err != nil {
		return 0, err
	}
	request.Header.Set("Authorization", `Snowflake Token="`+session+`"`)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && !bytes.HasPrefix(reply, []byte(`{"success":true`)) {
		err = fmt.Errorf("%s gave %.500s", statement, reply)
	}
	return float64(len(reply)) / (1 << 20), err
}

const rowsOfAUser = 100

// august returns the path of a synthetic month that lies after the clock. One user in ten spends enough to be blocked.
func (b *bench) august(users int) (string, error) {
	text, rows := bytes.NewBufferString("USAGE_HOUR,USER_NAME,SERVICE_TYPE,ENTITY_TYPE,ENTITY_NAME,CREDITS\n"), users*rowsOfAUser
	for i := range rows {
		hour, user, m, credits := time.Date(2026, 8, 1, i*720/rows, 0, 0, 0, time.UTC), rand.N(users), meters[rand.N(len(meters))], 0
		if user%10 == 0 {
			credits = rand.N(30)
		}
		fmt.Fprintf(text, "%s,U%d,%s,%s,%s,%d.%09d\n", hour.Format(time.RFC3339), user, m.service, m.domain, m.entity, credits, rand.N(1_000_000_000))
	}
	path := filepath.Join(b.dir, fmt.Sprint("august", users, ".csv"))
	return path, os.WriteFile(path, text.Bytes(), 0o600)
}

func growthOfReplay(b *bench) error {
	runs := 0
	replaying := func(users int) measure {
		// Each summary then looks for the address of the last user.
		script := account{users: users, quotas: small.quotas}.script() + fmt.Sprintf("CALL q0!SET_ADMIN_EMAILS('u%d@example.com');", users-1)
		return func() (float64, error) {
			runs++
			path, errFile := b.august(users)
			server, err := b.serve(fmt.Sprint("replay", runs), script)
			if err := cmp.Or(errFile, err); err != nil {
				return 0, err
			}
			defer server.kill()
			before, errBefore := server.cpuTime()
			err = run(server.client("quota-server", "usage", "import", path, "--replay"))
			after, errAfter := server.cpuTime()
			return (after - before).Seconds(), cmp.Or(err, errBefore, errAfter)
		}
	}
	// Ten small replays last as long as a large one, and so meet as many of the machine's slow spells.
	tenth := replaying(small.users / 10)
	seconds, err := interleave(replaying(small.users), func() (mean float64, err error) {
		for i := 0; i < 10 && err == nil; i++ {
			var one float64
			one, err = tenth()
			mean += one / 10
		}
		return mean, err
	})
	if err == nil {
		atMost("replay: 10 times the users and rows", seconds[0]/seconds[1], 12,
			fmt.Sprintf("%.1f against %.2f s of the server's CPU; %d rows", seconds[0], seconds[1], small.users*rowsOfAUser))
	}
	return err
}
