package main

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const (
	token = "bench-token"
	// Late in a month, so that counters hold many days.
	startTime = "2026-07-31T12:00:00Z"
)

// process is a server in a process of its own.
type process struct {
	cmd *exec.Cmd
	url string
	// backend is a process that does part of the work, or nil.
	backend *process
}

// start returns once cmd has printed a first line that ends in its URL.
func (b *bench) start(cmd *exec.Cmd, env ...string) (*process, error) {
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &process{cmd: cmd}
	b.processes = append(b.processes, p)
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		return nil, fmt.Errorf("%s did not start: %w", cmd.Path, err)
	}
	p.url = strings.TrimSpace(line[strings.LastIndex(line, " ")+1:])
	return p, nil
}

// serve starts quota-server on the data folder of that name, with fsync on.
func (b *bench) serve(name, initSQL string) (*process, error) {
	script := filepath.Join(b.dir, name+".sql")
	if err := os.WriteFile(script, []byte(initSQL), 0o600); err != nil {
		return nil, err
	}
	return b.start(exec.Command("quota-server", "serve", "--listen", "127.0.0.1:0", "--data", filepath.Join(b.dir, name),
		"--clock", startTime, "--init", script, "--log-level", "warn"), "QUOTA_SERVER_TOKEN="+token)
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill() // It may be gone already.
	_ = p.cmd.Wait()
}

// peakMiB returns the most memory that p has had resident.
func (p *process) peakMiB() (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	var kib float64
	_, after, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(after, &kib)
	return kib / 1024, err
}

// cpuTime returns what p and its backend have used so far, in the kernel too.
func (p *process) cpuTime() (time.Duration, error) {
	if p == nil {
		return 0, nil
	}
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	const utime, tick = 11, 10 * time.Millisecond // the field's place after the command's name, and its unit
	var user, system int64
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	_, err = fmt.Sscan(strings.Join(fields[utime:], " "), &user, &system)
	backend, errBackend := p.backend.cpuTime()
	return time.Duration(user+system)*tick + backend, cmp.Or(err, errBackend)
}

// client returns a command that is pointed at p.
func (p *process) client(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Env = append(os.Environ(), "QUOTA_SERVER_URL="+p.url, "QUOTA_SERVER_TOKEN="+token)
	return cmd
}

func run(cmd *exec.Cmd) error {
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return nil
}

// send returns the reply. A refusal by /v1/check is as good an answer as any.
func (p *process) send(method, path string, body []byte) ([]byte, error) {
	request, err := http.NewRequest(method, p.url+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK && response.StatusCode != http.StatusForbidden {
		return nil, fmt.Errorf("%s %s: %s: %s", method, path, response.Status, reply)
	}
	return reply, err
}
