package accounts

import (
	"context"
	"time"

	"github.com/postern-id/postern/internal/fault"
)

// Each hash takes 19 MiB and a whole core, so a flood of passwords must not get more than this.
const (
	hashesAtOnce  = 2
	hashesWaiting = 64
)

// HashQueue bounds the work on passwords in one replica.
type HashQueue struct{ admitted, running chan struct{} }

// NewHashQueue returns an empty queue.
func NewHashQueue() HashQueue {
	return HashQueue{make(chan struct{}, hashesAtOnce+hashesWaiting), make(chan struct{}, hashesAtOnce)}
}

// Do runs work in its turn, or refuses at once if too many are waiting.
func (q HashQueue) Do(ctx context.Context, work func() error) error {
	select {
	case q.admitted <- struct{}{}:
		defer func() { <-q.admitted }()
	default:
		return &fault.Error{Code: fault.Unavailable, Detail: "too many passwords are being checked; try again shortly", RetryAfter: time.Second}
	}
	select {
	case q.running <- struct{}{}:
		defer func() { <-q.running }()
		return work()
	case <-ctx.Done():
		return ctx.Err()
	}
}
