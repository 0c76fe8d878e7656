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

	"golang.org/x/sync/singleflight"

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

	drawing singleflight.Group
	mu      sync.Mutex
	blocks  [slots]block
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
	for bucket := b.bucket(spender); ; {
		now := b.db.Now().UnixMilli()
		held, spent := b.spendHeld(bucket, now)
		if spent {
			return nil
		}
		if err := b.refuseIfDrawn(held, now); err != nil {
			return err
		}
		// A burst shares one draw. A block each would move the whole budget into this replica's memory.
		row := b.row(bucket)
		if _, err, _ := b.drawing.Do(row, func() (any, error) { return nil, b.draw(context.WithoutCancel(ctx), row, bucket) }); err != nil {
			return err
		}
	}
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

func (b *Budget) row(bucket uint32) string { return b.name + " " + strconv.Itoa(int(bucket)) }

// refuseIfDrawn refuses with the time to wait if the replicas have drawn the whole budget.
func (b *Budget) refuseIfDrawn(known block, now int64) error {
	if known.drawn >= b.rate.Count {
		return fault.Wait(time.Duration(known.expiresAt-now)*time.Millisecond, b.refusal)
	}
	return nil
}

// spendHeld spends from memory if it can, and returns what is known of the bucket.
func (b *Budget) spendHeld(bucket uint32, now int64) (block, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	slot := &b.blocks[bucket%slots]
	if slot.bucket != bucket || slot.expiresAt <= now {
		return block{}, false
	}
	if slot.left == 0 {
		return *slot, false
	}
	slot.left--
	return *slot, true
}

// draw takes a block from the database, unless one has just come. A period begins with its first use.
func (b *Budget) draw(ctx context.Context, row string, bucket uint32) error {
	now, slot := b.db.Now().UnixMilli(), &b.blocks[bucket%slots]
	b.mu.Lock()
	held := *slot
	b.mu.Unlock()
	size := int64(1)
	if held.bucket == bucket && held.expiresAt > now {
		if held.left > 0 {
			return nil
		}
		size = max(1, min(held.drawn, b.rate.Count/100))
	}
	fresh := block{bucket: bucket}
	err := b.db.Transact(ctx, func(tx *database.Tx) error {
		_, err := tx.Query(`INSERT INTO budgets AS b (bucket, drawn, expires_at) VALUES (?, ?, ?)
			ON CONFLICT (bucket) DO UPDATE SET
				drawn = excluded.drawn + CASE WHEN b.expires_at > ? THEN b.drawn ELSE 0 END,
				expires_at = CASE WHEN b.expires_at > ? THEN b.expires_at ELSE excluded.expires_at END
			RETURNING drawn, expires_at`, row, size, now+b.rate.Per.Milliseconds(), now, now,
		).Scan(&fresh.drawn, &fresh.expiresAt)
		return err
	})
	if err != nil {
		return err
	}
	fresh.left = max(0, size-max(0, fresh.drawn-b.rate.Count))
	b.mu.Lock()
	defer b.mu.Unlock()
	if slot.bucket == bucket && slot.expiresAt == fresh.expiresAt {
		fresh.left += slot.left // Refunds that came meanwhile.
	}
	*slot = fresh
	return nil
}

// Purge deletes the budgets whose period has ended.
func Purge(ctx context.Context, db *database.DB) error { return db.Purge(ctx, "budgets", "bucket") }
