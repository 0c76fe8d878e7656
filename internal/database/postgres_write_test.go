package database_test

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
)

// raise returns a statement that fails with the named condition of PostgreSQL's.
func raise(condition string) string { return `DO $$ BEGIN RAISE ` + condition + `; END $$` }

func settingInTransaction(ctx context.Context, t *testing.T, db *database.DB, name string) string {
	t.Helper()
	value, err := database.Write(ctx, db, func(tx *database.Tx) (value string, err error) {
		_, err = tx.Query(`SELECT current_setting(?)`, name).Scan(&value)
		return value, err
	})
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestWritesAreReadCommittedWhateverTheServersDefault(t *testing.T) {
	db := testkit.OpenDatabase(t, testkit.PostgresURL(t)+"&default_transaction_isolation=serializable", testkit.NewClock())
	if got := settingInTransaction(t.Context(), t, db, "transaction_isolation"); got != "read committed" {
		t.Errorf("the level is %s", got)
	}
}

func TestLargeWorkWaitsForALockWithoutStartingOver(t *testing.T) {
	db := testkit.OpenDatabase(t, testkit.PostgresURL(t), testkit.NewClock())
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	if got := settingInTransaction(ctx, t, db, "lock_timeout"); got != "0" {
		t.Errorf("the time-out is %s", got)
	}
}

func TestConflictIsRetriedUntilItPassesButADuplicateOnlyTwice(t *testing.T) {
	db := testkit.OpenDatabase(t, testkit.PostgresURL(t), testkit.NewClock())
	const failures = 5
	for condition, want := range map[string]int{"lock_not_available": failures + 1, "deadlock_detected": failures + 1, "unique_violation": 3} {
		runs := 0
		err := db.Transact(t.Context(), func(tx *database.Tx) error {
			if runs++; runs <= failures {
				tx.Exec(raise(condition))
			}
			return nil
		})
		if runs != want || (err == nil) != (want > failures) {
			t.Errorf("after %s the work ran %d times, want %d, and gave %v", condition, runs, want, err)
		}
	}
}

func TestRetriesLeaveHalfOfTheConnectionsFree(t *testing.T) {
	db := testkit.OpenDatabase(t, testkit.PostgresURL(t), testkit.NewClock())
	connections := database.Defaults().MaxConnections
	var retrying atomic.Int64
	err := errors.Join(testkit.Together(4*connections, func(int) error {
		first := true
		return db.Transact(t.Context(), func(tx *database.Tx) error {
			if first {
				first = false
				tx.Exec(raise("lock_not_available"))
				return nil
			}
			defer retrying.Add(-1)
			if retrying.Add(1) > int64(connections/2) {
				return errors.New("retries hold more than half of the connections")
			}
			_, err := tx.Query(`SELECT count(*) FROM generate_series(1, 10000)`).Scan(new(int))
			return err
		})
	})...)
	if err != nil {
		t.Error(err)
	}
}

func TestBatchedWritesToALockedRowWaitOnOneConnection(t *testing.T) {
	db := testkit.OpenDatabase(t, testkit.PostgresURL(t), testkit.NewClock())
	const touch = `UPDATE jobs SET due_at = due_at + 1 WHERE name = 'a'`
	_, err := db.Change(t.Context(), insert, "a")
	results, most := make(chan []error, 1), 0
	err = errors.Join(err, db.Transact(t.Context(), func(tx *database.Tx) error {
		_, err := tx.Change(touch)
		go func() {
			results <- testkit.Together(12, func(int) error {
				_, err := db.ChangeBatched(t.Context(), 1, touch)
				return err
			})
		}()
		for sightings := 0; sightings < 100 && err == nil && len(results) == 0; {
			var waiting int
			err = db.Pool().QueryRow(`SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`).Scan(&waiting)
			sightings, most = sightings+min(waiting, 1), max(most, waiting)
		}
		return err
	}))
	// A batch that began before the first write left it may be waiting too.
	if err = errors.Join(append(<-results, err)...); err != nil || most > 2 {
		t.Errorf("%d connections waited at once, %v", most, err)
	}
}
