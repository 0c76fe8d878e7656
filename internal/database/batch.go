package database

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"
)

// errBlocked says that a batch met a locked row, and was rolled back.
var errBlocked = errors.New("a row is locked by another transaction")

// ChangeBatched is Change for the writes that come by the thousand. Concurrent
// calls share a round trip and a commit, so the statement must be independent
// of the others, and one that its arguments cannot make fail. Key stands for
// the row that it locks.
//
// A batch waits for no lock. If it meets one, a statement for each key runs in a
// transaction of its own. Further calls for that key wait for it, with no connection.
func (db *DB) ChangeBatched(ctx context.Context, key int64, query string, args ...any) (int64, error) {
	for began := time.Now(); time.Since(began) < callTimeout; {
		if done, blocked := db.runningAlone.Load(key); blocked {
			select {
			case <-done.(chan struct{}):
			case <-time.After(callTimeout - time.Since(began)):
			}
			continue
		}
		if changed, err := db.batch.Do(keyedWrite{key, statement{query: query, args: args}}); !errors.Is(err, errBlocked) {
			return changed, err
		}
		done := make(chan struct{})
		if _, taken := db.runningAlone.LoadOrStore(key, done); !taken {
			defer close(done)
			defer db.runningAlone.Delete(key)
			return db.Change(ctx, query, args...)
		}
	}
	return 0, errBlocked
}

type keyedWrite struct {
	key int64
	statement
}

func (db *DB) commitBatch(ctx context.Context, writes []keyedWrite, changed []int64) error {
	for i := range writes {
		writes[i].changed = &changed[i]
	}
	// Replicas that lock rows in the same order cannot deadlock.
	slices.SortStableFunc(writes, func(a, b keyedWrite) int { return cmp.Compare(a.key, b.key) })
	return db.transact(ctx, db.tryWrite, func(tx *Tx) error {
		for _, write := range writes {
			tx.queue = append(tx.queue, write.statement)
		}
		return nil
	})
}
