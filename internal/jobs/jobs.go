// Package jobs runs periodic work, on every replica or on one at a time.
package jobs

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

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
	c := claim{db: db, name: name}
	if won, err := c.acquire(ctx, interval); err != nil || !won {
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

// jobRow says when a job may next be claimed, in Unix milliseconds.
type jobRow struct {
	Name  string
	DueAt int64
}

func (jobRow) TableName() string { return "jobs" }

// claim is a replica's hold on a job. The time that it wrote last proves it.
type claim struct {
	db    *database.DB
	name  string
	until int64
}

// acquire claims the job if it is new or due, and reports whether it did.
func (c *claim) acquire(ctx context.Context, interval time.Duration) (bool, error) {
	return database.Write(ctx, c.db, func(tx *database.Tx) (bool, error) {
		c.until = tx.Now.Add(lease).UnixMilli()
		// A job can be due later than this only if its interval has been shortened.
		latest := tx.Now.Add(interval + 2*lease).UnixMilli()
		due := gorm.Expr("jobs.due_at <= ? OR jobs.due_at > ?", tx.Now.UnixMilli(), latest)
		claimed := tx.ORM().Clauses(clause.OnConflict{
			Columns:   []clause.Column{{Name: "name"}},
			DoUpdates: clause.AssignmentColumns([]string{"due_at"}),
			Where:     clause.Where{Exprs: []clause.Expression{due}},
		}).Create(&jobRow{Name: c.name, DueAt: c.until})
		return claimed.RowsAffected > 0, claimed.Error
	})
}

func (c *claim) extend(ctx context.Context, by time.Duration) error {
	until := c.db.Now().Add(by).UnixMilli()
	held, err := database.Write(ctx, c.db, func(tx *database.Tx) (bool, error) {
		updated := tx.ORM().Model(&jobRow{}).Where("name = ? AND due_at = ?", c.name, c.until).Update("due_at", until)
		return updated.RowsAffected > 0, updated.Error
	})
	if err != nil {
		return err
	}
	if !held {
		return errors.New("another replica took the job over")
	}
	c.until = until
	return nil
}
