// Package jobs runs periodic work, on every replica or on one at a time.
package jobs

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/postern-id/postern/internal/database"
)

// lease is how long a job stays claimed after its replica has died.
const lease = 30 * time.Second

// Every calls work at the given interval until ctx ends, and logs its failures.
func Every(ctx context.Context, interval time.Duration, log *slog.Logger, name string, work func(context.Context) error) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if err := work(ctx); err != nil && ctx.Err() == nil {
				log.Error(name+" failed", "error", err)
			}
		}
	}
}

// IfDue calls work unless some replica is doing the named job or finished it
// less than interval ago. If the claim is lost, the context of work ends.
func IfDue(ctx context.Context, db *database.DB, name string, interval time.Duration, work func(context.Context) error) error {
	now := db.Now()
	c := claim{db: db, name: name, until: now.Add(lease).UnixMilli()}
	won, err := db.Change(ctx, `INSERT INTO jobs (name, due_at) VALUES (?, ?)
		ON CONFLICT (name) DO UPDATE SET due_at = excluded.due_at WHERE jobs.due_at <= ? OR jobs.due_at > ?`,
		name, c.until, now.UnixMilli(), now.Add(interval+2*lease).UnixMilli()) // So far ahead, the interval was shortened.
	if err != nil || won == 0 {
		return err
	}

	workCtx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	finished := make(chan error)
	go func() { finished <- work(workCtx) }()
	for {
		select {
		case err := <-finished:
			return errors.Join(err, c.extend(context.WithoutCancel(ctx), interval))
		case <-time.After(lease / 3):
			if err := c.extend(ctx, lease); err != nil {
				stop(err)
			}
		}
	}
}

// claim is a replica's hold on a job. The time that it wrote last proves it.
type claim struct {
	db    *database.DB
	name  string
	until int64
}

func (c *claim) extend(ctx context.Context, by time.Duration) error {
	until := c.db.Now().Add(by).UnixMilli()
	held, err := c.db.Change(ctx, `UPDATE jobs SET due_at = ? WHERE name = ? AND due_at = ?`, until, c.name, c.until)
	if err != nil {
		return err
	}
	if held == 0 {
		return errors.New("another replica took the job over")
	}
	c.until = until
	return nil
}
