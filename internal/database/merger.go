package database

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"
)

// maxMerge is how many calls one statement serves.
const maxMerge = 256

// Merger serves concurrent calls with one statement. Calls that arrive while a
// statement runs share the next, so every answer comes from a statement that
// began after its call did, and a lone call waits for nobody.
type Merger[In, Out any] struct {
	serve func(ctx context.Context, in []In, out []Out) error

	mu      sync.Mutex
	waiting []*merge[In, Out]
	running bool
	wake    chan struct{}
}

type merge[In, Out any] struct {
	in       []In
	out      []Out
	err      error
	deadline time.Time
	done     chan struct{}
}

// NewMerger returns a Merger whose serve function answers each in[i] in out[i].
func NewMerger[In, Out any](serve func(ctx context.Context, in []In, out []Out) error) *Merger[In, Out] {
	return &Merger[In, Out]{serve: serve, wake: make(chan struct{}, 1)}
}

// Do returns the answer to one call. It takes no context, because the work is
// shared: it ends within the database's deadline, whoever gives up meanwhile.
func (m *Merger[In, Out]) Do(in In) (out Out, err error) {
	m.mu.Lock()
	if len(m.waiting) == 0 || len(m.waiting[len(m.waiting)-1].in) == maxMerge {
		m.waiting = append(m.waiting, &merge[In, Out]{in: make([]In, 0, 16), deadline: time.Now().Add(callTimeout), done: make(chan struct{})})
	}
	batch := m.waiting[len(m.waiting)-1]
	index := len(batch.in)
	batch.in = append(batch.in, in)
	if !m.running {
		m.running = true
		go m.drain()
	}
	m.mu.Unlock()
	if index == 0 {
		select {
		case m.wake <- struct{}{}:
		default:
		}
	}

	<-batch.done
	if batch.err != nil {
		return out, batch.err
	}
	return batch.out[index], nil
}

// drain serves the waiting calls. It stays for a while after the last, because
// a new goroutine would have to grow its stack again for every statement.
func (m *Merger[In, Out]) drain() {
	idle := time.NewTicker(time.Second)
	defer idle.Stop()
	for leaving := false; !leaving; {
		select {
		case <-m.wake:
		case <-idle.C:
			leaving = true
		}
		for batch := m.next(leaving); batch != nil; batch = m.next(leaving) {
			m.run(batch)
		}
	}
}

func (m *Merger[In, Out]) next(leaving bool) *merge[In, Out] {
	m.mu.Lock()
	defer m.mu.Unlock()
	// Requests that are ready to run get to join, for as long as any do. With none, this takes no time.
	for size := 0; len(m.waiting) == 1 && len(m.waiting[0].in) > size; m.mu.Lock() {
		size = len(m.waiting[0].in)
		m.mu.Unlock()
		runtime.Gosched()
	}
	if len(m.waiting) == 0 {
		m.running = !leaving
		return nil
	}
	batch := m.waiting[0]
	m.waiting = slices.Delete(m.waiting, 0, 1)
	return batch
}

func (m *Merger[In, Out]) run(batch *merge[In, Out]) {
	defer close(batch.done)
	defer func() {
		if cause := recover(); cause != nil {
			batch.err = fmt.Errorf("panic in a merged statement: %v", cause)
		}
	}()
	ctx, cancel := context.WithDeadline(context.Background(), batch.deadline)
	defer cancel()
	batch.out = make([]Out, len(batch.in))
	batch.err = m.serve(ctx, batch.in, batch.out)
}
