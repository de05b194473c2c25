// Command bench measures the built binaries against their performance targets, and fails if one is missed.
//
// Each ratio comes from runs that alternate with their baseline on loopback, so
// that a busy machine slows both alike. It reads memory from /proc, and so needs Linux.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"
)

var (
	rounds = flag.Int("rounds", 5, "runs of each side of a ratio; a run under load has five turns")
	period = flag.Duration("period", time.Second, "length of one turn under load")
)

var benchmarks = []struct {
	name string
	run  func(*bench) error
}{
	{"check", benchCheck},
	{"usage", benchUsage},
	{"redis", benchRedis},
	{"pipeline", benchPipeline},
	{"mixed", benchMixed},
	{"import", benchImport},
	{"exec", benchExec},
	{"clock", benchClock},
	{"query", benchQuery},
	{"plan", benchPlan},
	{"impact", benchImpact},
	{"backtest", benchBacktest},
	{"stall", benchStall},
	{"large", benchLarge},
}

func main() {
	log.SetFlags(0)
	if kind := os.Getenv(baselineVariable); kind != "" {
		log.Fatal(serveBaseline(baseline(kind), os.Args[1]))
	}
	var names []string
	for _, b := range benchmarks {
		names = append(names, b.name)
	}
	flag.Usage = func() {
		log.Printf("usage: make bench BENCH='[flags] [%s]...'", strings.Join(names, "|"))
		flag.PrintDefaults()
	}
	flag.Parse()
	if *rounds < 1 || slices.ContainsFunc(flag.Args(), func(arg string) bool { return !slices.Contains(names, arg) }) {
		flag.Usage()
		os.Exit(2)
	}

	fmt.Printf("%s, %s/%s, %d cores\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, b := range benchmarks {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), b.name) {
			if err := runAlone(b.run); err != nil {
				log.Fatalf("%s: %v", b.name, err)
			}
		}
	}
	if missed != nil {
		log.Fatalf("missed: %s", strings.Join(missed, "; "))
	}
}

// bench holds what one benchmark must clear away.
type bench struct {
	dir       string
	processes []*process
}

func runAlone(run func(*bench) error) error {
	dir, err := os.MkdirTemp("", "quota-bench-")
	if err != nil {
		return err
	}
	b := &bench{dir: dir}
	err = run(b)
	for _, p := range b.processes {
		p.kill()
	}
	return errors.Join(err, os.RemoveAll(dir))
}

// measure is one run of one side, and returns a number of seconds.
type measure = func() (float64, error)

// interleave takes turns with the measures, and returns the median of each.
func interleave(measures ...measure) ([]float64, error) {
	samples := make([][]float64, len(measures))
	for range *rounds {
		for i, m := range measures {
			sample, err := m()
			if err != nil {
				return nil, err
			}
			samples[i] = append(samples[i], sample)
		}
	}
	medians := make([]float64, len(measures))
	for i, s := range samples {
		slices.Sort(s)
		medians[i] = s[len(s)/2]
	}
	return medians, nil
}

func timed(work func() error) measure {
	return func() (float64, error) {
		start := time.Now()
		err := work()
		return time.Since(start).Seconds(), err
	}
}

func atLeast(what string, got, target float64, detail string) {
	report(got >= target, what, got, fmt.Sprint(">= ", target), detail)
}

func atMost(what string, got, target float64, detail string) {
	report(got <= target, what, got, fmt.Sprint("<= ", target), detail)
}

// missed lists the targets that were not met.
var missed []string

func report(met bool, what string, got float64, target, detail string) {
	verdict := "ok"
	if !met {
		verdict, missed = "MISS", append(missed, what)
	}
	fmt.Printf(reportLine, verdict, what, got, target, detail)
}

// state reports a figure that has no target.
func state(what string, got float64, detail string) {
	fmt.Printf(reportLine, "", what, got, "", detail)
}

const reportLine = "%-4s  %-48s %7.2f  %-8s %s\n"
