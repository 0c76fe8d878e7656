package database

import (
	"cmp"
	"context"
	"errors"
	"slices"
)

// errBlocked says that a batch met a locked row, and was rolled back.
var errBlocked = errors.New("a row of the batch is locked")

// ChangeBatched is Change for the writes that come by the thousand. Concurrent
// calls share a round trip and a commit, so the statement must be independent
// of the others, and one that its arguments cannot make fail. Key is the id of
// the row that it writes.
//
// A batch waits for no lock. If it meets one, each of its statements runs in a
// transaction of its own, and only the one that needs the lock waits.
func (db *DB) ChangeBatched(ctx context.Context, key int64, query string, args ...any) (int64, error) {
	changed, err := db.batch.Do(keyedWrite{key, statement{query: query, args: args}})
	if errors.Is(err, errBlocked) {
		return db.Change(ctx, query, args...)
	}
	return changed, err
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
