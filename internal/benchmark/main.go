// Benchmark measures the built binary against a bare Gin handler, on both databases.
//
//	go run ./internal/benchmark
//
// docs/performance.md describes the method and holds the current figures.
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
)

type options struct {
	devices, connections, runs int
	duration                   time.Duration
	databases                  string
	only                       *regexp.Regexp
	binary                     string
}

func main() {
	if address := os.Getenv(baselineVariable); address != "" {
		serveBaseline(address)
	}
	o := options{only: regexp.MustCompile("")}
	flag.IntVar(&o.devices, "devices", 100_000, "signed-in devices, each of its own user")
	flag.IntVar(&o.connections, "connections", 32, "concurrent connections")
	flag.IntVar(&o.runs, "runs", 3, "runs of each operation; the median is shown")
	flag.DurationVar(&o.duration, "duration", 2*time.Second, "length of one run")
	flag.StringVar(&o.databases, "databases", "postgres,sqlite", "which databases to measure")
	flag.StringVar(&o.binary, "binary", "", "measure this `program` instead of building one")
	flag.TextVar(o.only, "only", o.only, "measure only the operations that match this `regexp`")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, o)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "benchmark:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, o options) error {
	if o.runs < 1 || o.connections < 1 || o.devices < max(o.connections, overload) {
		return fmt.Errorf("-runs and -connections must be 1 or more, and -devices at least -connections and %d", overload)
	}
	dir, err := os.MkdirTemp("", "postern-benchmark-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if o.binary == "" {
		o.binary = filepath.Join(dir, "postern")
		// Built as a release is.
		build := exec.Command("go", "build", "-tags", "nomsgpack", "-ldflags", "-s -w", "-o", o.binary, "github.com/postern-id/postern/cmd/postern")
		build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
		if err := build.Run(); err != nil {
			return err
		}
	}
	baseline, stopBaseline, err := startBaseline()
	if err != nil {
		return err
	}
	defer stopBaseline()

	for name := range strings.SplitSeq(o.databases, ",") {
		fmt.Printf("\n%s, %d devices, %d connections, median of %d runs of %s, %d cores\n\n",
			name, o.devices, o.connections, o.runs, o.duration, runtime.NumCPU())
		if err := measureDatabase(ctx, o, name, filepath.Join(dir, name), baseline); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func measureDatabase(ctx context.Context, o options, name, dir string, baseline operation) error {
	s, err := newSite(ctx, o, name, dir)
	if err != nil {
		return err
	}
	defer s.close()
	// One thread drives the load, which leaves the most to the server.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))

	const layout = "%-36s %9s %9s %7s %9s %9s %8s %8s\n"
	fmt.Printf(layout, "operation", "rate/s", "baseline", "ratio", "p50 ms", "p99 ms", "RSS MiB", "heap MiB")
	for _, op := range s.operations() {
		if !o.only.MatchString(op.name) {
			continue
		}
		if err := s.serve(op.settings); err != nil {
			return err
		}
		own, bare, err := compare(ctx, o, op, baseline)
		if err != nil {
			return fmt.Errorf("%s: %w", op.name, err)
		}
		resident, heap, err := s.memory()
		if err != nil {
			return err
		}
		fmt.Printf(layout, op.name, fmt.Sprintf("%.0f", own.rate), fmt.Sprintf("%.0f", bare.rate), fmt.Sprintf("%.3f", own.rate/bare.rate),
			millis(own.p50), millis(own.p99), fmt.Sprintf("%.1f", resident), fmt.Sprintf("%.1f", heap))
	}
	if o.only.MatchString("idle streams") {
		return s.measureStreams(ctx)
	}
	return nil
}

// compare takes turns between an operation and the baseline, so that both
// meet the same machine, and returns the median run of each.
func compare(ctx context.Context, o options, op, baseline operation) (own, bare result, err error) {
	connections := cmp.Or(op.connections, o.connections)
	if _, err := drive(ctx, op, connections, o.duration/3); err != nil { // A warm-up.
		return own, bare, err
	}
	var runs [2][]result
	for range o.runs {
		for i, which := range []operation{baseline, op} {
			r, err := drive(ctx, which, connections, o.duration)
			if err != nil {
				return own, bare, err
			}
			runs[i] = append(runs[i], r)
		}
	}
	return median(runs[1]), median(runs[0]), nil
}

func median(runs []result) result {
	slices.SortFunc(runs, func(a, b result) int { return cmp.Compare(a.rate, b.rate) })
	return runs[len(runs)/2]
}

func millis(d time.Duration) string { return fmt.Sprintf("%.2f", d.Seconds()*1000) }
