package database

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"time"

	"gorm.io/gorm"
)

// Tx is a transaction or, inside View, a connection for queries.
//
// Most code uses ORM. The paths that every sign-in takes use plain SQL, which
// is written once for both databases:
//
//   - "?" is a parameter.
//   - "IN (?...)" takes one []int64 or []string.
//   - "FOR SHARE", "FOR UPDATE" and "FOR UPDATE SKIP LOCKED" are dropped on SQLite, which has one writer.
type Tx struct {
	// Now is the clock, read once for the whole transaction.
	Now time.Time

	ctx       context.Context //nolint:containedctx // A Tx lives inside one call.
	db        *DB
	link      link
	queue     []statement
	failed    error
	committed []func()
}

// Scanner reads the columns of the current row.
type Scanner interface{ Scan(dest ...any) error }

type statement struct {
	query   string
	args    []any
	each    func(Scanner) error // Called for each row; nil if no rows are expected.
	lock    int64               // The advisory lock that it takes, or 0.
	changed *int64              // Receives the number of changed rows, unless nil.
}

func (db *DB) newTx(ctx context.Context, l link) *Tx {
	return &Tx{Now: db.Now(), ctx: ctx, db: db, link: l}
}

// Context returns the context of the call that began the transaction.
func (tx *Tx) Context() context.Context { return tx.ctx }

// Exec adds a write to the transaction. It travels with the next query or with
// the commit, which saves a round trip; if it fails, that query and the
// transaction fail.
func (tx *Tx) Exec(query string, args ...any) {
	tx.queue = append(tx.queue, statement{query: query, args: args})
}

// Change runs a write at once, and returns how many rows it changed.
func (tx *Tx) Change(query string, args ...any) (int64, error) {
	var changed int64
	tx.queue = append(tx.queue, statement{query: query, args: args, changed: &changed})
	err := tx.flush()
	return changed, err
}

// Lock makes transactions that lock the same name take turns, on every
// replica. Queries after it see what the previous holder committed.
func (tx *Tx) Lock(name string) {
	if tx.db.postgres {
		id := LockID(name)
		tx.queue = append(tx.queue, statement{query: `SELECT pg_advisory_xact_lock(?)`, args: []any{id}, lock: id})
	}
}

// LockID returns the PostgreSQL advisory lock that stands for a name.
func LockID(name string) int64 {
	sum := sha256.Sum256([]byte("postern " + name))
	return int64(binary.BigEndian.Uint64(sum[:]) >> 1)
}

// AfterCommit calls hook once the transaction is durable.
func (tx *Tx) AfterCommit(hook func()) { tx.committed = append(tx.committed, hook) }

// ORM returns GORM on this transaction, for one statement.
func (tx *Tx) ORM() *gorm.DB {
	ctx := tx.ctx
	if !tx.db.postgres {
		// Interrupting SQLite would undo the other writes that share the commit.
		ctx = context.WithoutCancel(ctx)
	}
	orm := tx.db.orm.WithContext(ctx)
	orm.Statement.ConnPool = tx.link.conn()
	if err := tx.flush(); err != nil {
		_ = orm.AddError(err)
	}
	return orm
}

// Query is a query that has not run yet.
type Query struct {
	tx    *Tx
	query string
	args  []any
}

// Query prepares a query for Scan or Each.
func (tx *Tx) Query(query string, args ...any) Query { return Query{tx, query, args} }

// Scan runs the query, reads its only row into dest, and reports whether there was one.
func (q Query) Scan(dest ...any) (found bool, err error) {
	err = q.Each(func(row Scanner) error {
		found = true
		return row.Scan(dest...)
	})
	return found, err
}

// Each runs the query and calls fn for each row. fn must not use the transaction.
func (q Query) Each(fn func(row Scanner) error) error {
	q.tx.queue = append(q.tx.queue, statement{query: q.query, args: q.args, each: fn})
	return q.tx.flush()
}

func (tx *Tx) flush() error {
	if tx.failed == nil {
		tx.failed = tx.link.run(tx.ctx, tx.queue)
	}
	tx.queue = tx.queue[:0]
	return tx.failed
}
