// Package budget limits how often something may happen, across all replicas.
//
// The database holds each budget. A replica draws from it in blocks that grow
// with demand to a hundredth of the whole, and spends a block from memory. So
// the sum never exceeds the budget, no row is locked by every request, and a
// flood that has used up its budget is refused without a query.
package budget

import (
	"context"
	"encoding/binary"
	"strconv"
	"sync"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/secrets"
)

const (
	// Spenders share this many rows by a keyed hash, which bounds the table and
	// lets nobody choose whom they share with.
	buckets = 1 << 20
	// A replica remembers this many blocks. One that is pushed out is forfeited.
	slots = 1 << 11
)

// Budget is one limit, applied to each spender separately.
type Budget struct {
	db      *database.DB
	key     *secrets.Key
	name    string
	rate    Rate
	refusal string

	mu     sync.Mutex
	blocks [slots]block
}

type block struct {
	bucket    uint32
	left      int64 // Drawn by this replica and not yet spent.
	drawn     int64 // By all replicas, when this one last asked.
	expiresAt int64
}

// New returns the budget with the given name. Refusal is what a spender is told when it is used up.
func New(db *database.DB, key *secrets.Key, name string, rate Rate, refusal string) *Budget {
	return &Budget{db: db, key: key.Derive("budget"), name: name, rate: rate, refusal: refusal}
}

// Spend takes one use from the spender's budget, or refuses with the time to
// wait. An empty spender has no limit. Spend must not be called in a transaction.
func (b *Budget) Spend(ctx context.Context, spender string) error {
	if b.rate.Off() || spender == "" {
		return nil
	}
	bucket, now := b.bucket(spender), b.db.Now().UnixMilli()
	held, spent := b.spendHeld(bucket, now)
	if !spent && held.drawn < b.rate.Count {
		var err error
		if held, err = b.draw(ctx, bucket, now, max(1, min(held.drawn, b.rate.Count/100))); err != nil {
			return err
		}
		spent = b.keep(held)
	}
	if !spent {
		return fault.Wait(time.Duration(held.expiresAt-now)*time.Millisecond, b.refusal)
	}
	return nil
}

// Refund gives back a use that turned out not to count.
func (b *Budget) Refund(spender string) {
	if b.rate.Off() || spender == "" {
		return
	}
	bucket := b.bucket(spender)
	b.mu.Lock()
	defer b.mu.Unlock()
	if slot := &b.blocks[bucket%slots]; slot.bucket == bucket {
		slot.left++
	}
}

func (b *Budget) bucket(spender string) uint32 {
	return binary.BigEndian.Uint32(b.key.Sum([]byte(spender))) % buckets
}

// spendHeld spends from memory if it can, and returns what is known of the bucket.
func (b *Budget) spendHeld(bucket uint32, now int64) (block, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	slot := &b.blocks[bucket%slots]
	if slot.bucket != bucket || slot.expiresAt <= now {
		return block{}, false
	}
	return *slot, slot.spend()
}

// keep adds a block to memory, and spends from it if it can.
func (b *Budget) keep(fresh block) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	slot := &b.blocks[fresh.bucket%slots]
	if slot.bucket == fresh.bucket && slot.expiresAt == fresh.expiresAt {
		fresh.left += slot.left
	}
	*slot = fresh
	return slot.spend()
}

func (b *block) spend() bool {
	if b.left == 0 {
		return false
	}
	b.left--
	return true
}

// draw takes up to size uses from the database. A period begins with its first use.
func (b *Budget) draw(ctx context.Context, bucket uint32, now, size int64) (block, error) {
	return database.Write(ctx, b.db, func(tx *database.Tx) (block, error) {
		fresh := block{bucket: bucket}
		_, err := tx.Query(`INSERT INTO budgets AS b (bucket, drawn, expires_at) VALUES (?, ?, ?)
			ON CONFLICT (bucket) DO UPDATE SET
				drawn = excluded.drawn + CASE WHEN b.expires_at > ? THEN b.drawn ELSE 0 END,
				expires_at = CASE WHEN b.expires_at > ? THEN b.expires_at ELSE excluded.expires_at END
			RETURNING drawn, expires_at`,
			b.name+" "+strconv.Itoa(int(bucket)), size, now+b.rate.Per.Milliseconds(), now, now,
		).Scan(&fresh.drawn, &fresh.expiresAt)
		fresh.left = max(0, size-max(0, fresh.drawn-b.rate.Count))
		return fresh, err
	})
}

// Purge deletes the budgets whose period has ended.
func Purge(ctx context.Context, db *database.DB) error { return db.Purge(ctx, "budgets", "bucket") }
