package database

import (
	"context"
	"fmt"
	"runtime"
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
	return &Merger[In, Out]{serve: serve}
}

// Do returns the answer to one call. It takes no context, because the work is
// shared: it ends within the database's deadline, whoever gives up meanwhile.
func (m *Merger[In, Out]) Do(in In) (out Out, err error) {
	m.mu.Lock()
	if len(m.waiting) == 0 || len(m.waiting[len(m.waiting)-1].in) == maxMerge {
		m.waiting = append(m.waiting, &merge[In, Out]{deadline: time.Now().Add(patience), done: make(chan struct{})})
	}
	batch := m.waiting[len(m.waiting)-1]
	index := len(batch.in)
	batch.in = append(batch.in, in)
	if !m.running {
		m.running = true
		go m.drain()
	}
	m.mu.Unlock()

	<-batch.done
	if batch.err != nil {
		return out, batch.err
	}
	return batch.out[index], nil
}

func (m *Merger[In, Out]) drain() {
	for {
		// Requests that are ready to run get to join. With none, this returns at once.
		runtime.Gosched()
		m.mu.Lock()
		if len(m.waiting) == 0 {
			m.running = false
			m.mu.Unlock()
			return
		}
		batch := m.waiting[0]
		m.waiting = m.waiting[1:]
		m.mu.Unlock()
		m.run(batch)
	}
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
