package approvals

import (
	"context"
	"sync"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/jobs"
)

// pollInterval is how often a replica looks for what other replicas have written, and for overdue requests.
const pollInterval = 250 * time.Millisecond

// Run wakes watchers, expires requests and finishes slow checks, until ctx
// ends. When nothing happens that takes a few queries a second, however many watch.
func (s *Service) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() { jobs.Every(ctx, 2*pollInterval, s.deps.Log, "expiring approval requests", s.expire) })
	running.Go(func() { jobs.Every(ctx, time.Second, s.deps.Log, "checking domains", s.finishChecks) })

	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for seen := int64(-1); ; {
		// After a failure, the next round reads the same events again.
		_ = s.deps.DB.View(ctx, func(tx *database.Tx) error { return s.wake(tx, &seen) })
		select {
		case <-ctx.Done():
			return
		case <-s.written:
		case <-ticker.C:
		}
	}
}

// wake signals the watchers of the events after seen, and moves seen on. Every replica polls with it, so it is plain SQL.
func (s *Service) wake(tx *database.Tx, seen *int64) error {
	if *seen < 0 {
		at, err := cursor(tx)
		if err == nil {
			*seen = at
			s.watchers.wake(s.watchers.keys()...) // They may have begun before this.
		}
		return err
	}
	return tx.Query(`SELECT seq, client_id, user_id FROM approval_events WHERE seq > ? ORDER BY seq LIMIT 10000`, *seen).
		Each(func(event database.Scanner) error {
			var clientID, userID string
			err := event.Scan(seen, &clientID, &userID)
			s.watchers.wake(siteKey(clientID), userID)
			return err
		})
}

func (s *Service) expire(ctx context.Context) error {
	overdue := func(tx *database.Tx) (rows []*requestRow, err error) {
		err = tx.ORM().Where("pending AND expire <= ?", tx.Now.UnixMilli()).Limit(database.PurgeBatch).Find(&rows).Error
		return rows, err
	}
	if rows, err := database.Read(ctx, s.deps.DB, overdue); len(rows) == 0 {
		return err
	}
	return s.write(ctx, func(tx *database.Tx) error {
		rows, err := overdue(tx)
		if err != nil {
			return err
		}
		return setResult(tx, Expired, rows...)
	})
}
