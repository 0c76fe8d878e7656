package testkit

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"testing"
	"time"
)

const patience = 60 * time.Second

// errMissing marks a server that this machine cannot run.
var errMissing = errors.New("not installed")

// find returns the path of a program, which may also be in an sbin folder or one of dirs.
func find(name string, dirs ...string) (string, error) {
	if path, err := exec.LookPath(name); err == nil {
		return path, nil
	}
	for _, dir := range append(dirs, "/usr/sbin", "/usr/local/sbin") {
		if path, err := exec.LookPath(filepath.Join(dir, name)); err == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("%s is %w", name, errMissing)
}

// Need returns the path of a program, and skips the test if there is none.
func Need(t testing.TB, name string) string {
	t.Helper()
	path, err := find(name)
	must(t, err)
	return path
}

// must ends the test on an error. A missing server only skips it, except in CI.
func must(t testing.TB, err error) {
	t.Helper()
	switch {
	case errors.Is(err, errMissing) && os.Getenv("CI") != "true":
		t.Skipf("skipped: %v", err)
	case err != nil:
		t.Fatal(err)
	}
}

var handedOut sync.Map

// FreeAddress returns a loopback host:port that nothing listens on. The port
// is below the range that outgoing connections use, so it stays free while its
// server is down.
func FreeAddress() string {
	for {
		address := "127.0.0.1:" + strconv.Itoa(10000+rand.IntN(22000))
		if _, taken := handedOut.LoadOrStore(address, true); taken {
			continue
		}
		// Listening to find out would hand the socket to any process that is being forked just then.
		if !Accepts(address)("") {
			return address
		}
	}
}

// Process is a running program.
type Process struct {
	cmd    *exec.Cmd
	output Buffer
	exited chan struct{}
	err    error
}

// Start runs cmd and waits until ready is true of its output so far.
func Start(cmd *exec.Cmd, ready func(output string) bool) (*Process, error) {
	p := &Process{cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.WaitDelay = &p.output, time.Second
	if cmd.Stderr == nil {
		cmd.Stderr = &p.output
	}
	dieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		p.err = cmd.Wait()
		close(p.exited)
	}()
	for deadline := time.After(patience); !ready(p.Output()); {
		select {
		case <-p.exited:
			return nil, fmt.Errorf("%s ended before it was ready:\n%s", cmd.Path, p.Output())
		case <-deadline:
			_ = p.Stop(os.Kill)
			return nil, fmt.Errorf("%s was not ready in time:\n%s", cmd.Path, p.Output())
		case <-time.After(10 * time.Millisecond):
		}
	}
	return p, nil
}

// Accepts is a readiness check for Start: something listens on the address.
func Accepts(address string) func(string) bool {
	return func(string) bool {
		conn, err := net.DialTimeout("tcp", address, time.Second)
		return err == nil && conn.Close() == nil
	}
}

// Output returns what the process has printed.
func (p *Process) Output() string { return p.output.String() }

// PID returns the id of the process.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Stop sends a signal, waits for the process to end, and returns how it ended.
func (p *Process) Stop(signal os.Signal) error {
	if p.cmd.Process.Signal(signal) != nil {
		_ = p.cmd.Process.Kill()
	}
	select {
	case <-p.exited:
	case <-time.After(patience):
		_ = p.cmd.Process.Kill()
		<-p.exited
	}
	return p.err
}

// run runs a command to its end, and puts its output into the error if it fails.
func run(cmd *exec.Cmd) error {
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd.Path, err, output)
	}
	return nil
}
