package harness

import (
	"database/sql"
	"strings"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
)

// Blocker is a PostgreSQL transaction of the test's own, whose locks keep requests waiting.
type Blocker struct {
	p  *Postern
	tx *sql.Tx
	id int
}

// Block runs statements in a transaction that stays open until Release. "$1" in one of them stands for arg.
func (p *Postern) Block(arg any, statements ...string) *Blocker {
	p.t.Helper()
	tx, err := Connect(p.t, p.Server.Config.Database.URL, "").Begin()
	Must(p.t, err)
	p.t.Cleanup(func() { _ = tx.Rollback() })
	b := &Blocker{p: p, tx: tx}
	Must(p.t, tx.QueryRow(`SELECT pg_backend_pid()`).Scan(&b.id))
	for _, statement := range statements {
		var args []any
		if strings.Contains(statement, "$1") {
			args = append(args, arg)
		}
		_, err := tx.Exec(statement, args...)
		Must(p.t, err)
	}
	return b
}

// BlockLock is Block that takes the lock which Tx.Lock takes for the name.
func (p *Postern) BlockLock(name string, statements ...string) *Blocker {
	p.t.Helper()
	return p.Block(database.LockID(name), append([]string{`SELECT pg_advisory_xact_lock($1)`}, statements...)...)
}

// Waiting starts a call, and returns once it waits for the blocker. The test fails if the call ends first.
func Waiting[T any](b *Blocker, call func() T) <-chan T {
	t := b.p.t
	t.Helper()
	result, observer := make(chan T, 1), Connect(t, b.p.Server.Config.Database.URL, "")
	go func() { result <- call() }()
	testkit.Eventually(t, "a call that waits for the lock", func() (waits bool) {
		if len(result) > 0 {
			t.Fatalf("the call did not wait for the lock: %v", <-result)
		}
		Must(t, observer.QueryRow(`SELECT EXISTS (SELECT 1 FROM pg_locks WHERE NOT granted AND $1 = ANY(pg_blocking_pids(pid)))`, b.id).Scan(&waits))
		return waits
	})
	return result
}

// Release commits.
func (b *Blocker) Release() { Must(b.p.t, b.tx.Commit()) }

// Overtake lets a call run until it waits for the blocker, commits, and returns the call's result.
func Overtake[T any](b *Blocker, call func() T) T {
	b.p.t.Helper()
	result := Waiting(b, call)
	b.Release()
	return <-result
}
