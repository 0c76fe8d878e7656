// Package migrations owns the versioned schema.
//
// Each NNNN_name.sql file is one step for both databases; words in double
// braces stand for what they spell differently. A released file never changes.
//
// Replicas of the release before go on serving during a step. So a step alters
// one table, or its locks could deadlock with theirs.
package migrations

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"strings"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/postern-id/postern/internal/database"
)

//go:embed *.sql
var files embed.FS

var (
	forPostgres = strings.NewReplacer(
		"{{bytes}}", "BYTEA",
		"{{name}}", `TEXT COLLATE "C"`,
		"{{number key}}", "BIGINT PRIMARY KEY",
		"{{serial key}}", "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
		"{{stored by key}}", "",
		"{{updated in place}}", "WITH (fillfactor = 85)",
		"{{unless locked}}", "FOR NO KEY UPDATE SKIP LOCKED",
		"{{on postgres}}", "", "{{end postgres}}", "",
		"{{on sqlite}}", "/*", "{{end sqlite}}", "*/",
	)
	forSQLite = strings.NewReplacer(
		"{{bytes}}", "BLOB",
		"{{name}}", "TEXT",
		"{{number key}}", "INTEGER PRIMARY KEY",
		"{{serial key}}", "INTEGER PRIMARY KEY AUTOINCREMENT",
		"{{stored by key}}", "WITHOUT ROWID",
		"{{updated in place}}", "",
		"{{unless locked}}", "",
		"{{on postgres}}", "/*", "{{end postgres}}", "*/",
		"{{on sqlite}}", "", "{{end sqlite}}", "",
	)
)

// Apply brings the schema up to date and returns its version. Replicas that
// start together take turns. A schema from a later release is refused.
func Apply(ctx context.Context, db *database.DB) (int64, error) {
	provider, err := newProvider(db)
	if err != nil {
		return 0, err
	}
	if db.Postgres() {
		// The lock, goose and a step that commits by itself each need a connection.
		most := db.Pool().Stats().MaxOpenConnections
		db.Pool().SetMaxOpenConns(max(most, 3))
		defer db.Pool().SetMaxOpenConns(most)
		turn, err := takeTurn(ctx, db.Pool())
		if err != nil {
			return 0, fmt.Errorf("waiting to migrate: %w", err)
		}
		defer turn.Rollback()
	}
	_, latest, err := versions(ctx, provider)
	if err != nil {
		return 0, err
	}
	if _, err := provider.Up(ctx); err != nil {
		return 0, fmt.Errorf("migrating: %w", err)
	}
	return latest, nil
}

// Current reports whether the schema is up to date.
func Current(ctx context.Context, db *database.DB) (bool, error) {
	provider, err := newProvider(db)
	if err != nil {
		return false, err
	}
	current, latest, err := versions(ctx, provider)
	return err == nil && current == latest, err
}

func versions(ctx context.Context, provider *goose.Provider) (current, latest int64, err error) {
	if current, latest, err = provider.GetVersions(ctx); err != nil {
		return 0, 0, fmt.Errorf("cannot read the schema version; the user in database.url must be able to create tables: %w", err)
	}
	if current > latest {
		return 0, 0, fmt.Errorf("the database has schema version %d, and this release knows only %d; run a later release", current, latest)
	}
	return current, latest, nil
}

func newProvider(db *database.DB) (*goose.Provider, error) {
	dialect, spelling := goose.DialectSQLite3, forSQLite
	if db.Postgres() {
		dialect, spelling = goose.DialectPostgres, forPostgres
	}
	entries, err := files.ReadDir(".")
	if err != nil {
		return nil, err
	}
	var steps []*goose.Migration
	for _, entry := range entries {
		version, err := goose.NumericComponent(entry.Name())
		if err != nil {
			return nil, err
		}
		script, err := files.ReadFile(entry.Name())
		if err != nil {
			return nil, err
		}
		steps = append(steps, goose.NewGoMigration(version, newStep(spelling.Replace(string(script))), nil))
	}
	return goose.NewProvider(dialect, db.Pool(), nil, goose.WithGoMigrations(steps...),
		goose.WithTableName("schema_versions"), goose.WithDisableGlobalRegistry(true))
}

// takeTurn returns a transaction that holds the migration lock. A session lock
// would not survive a transaction pooler, and replicas that blocked on the
// lock could use up the pooler's connections, so they poll.
func takeTurn(ctx context.Context, pool *sql.DB) (*sql.Tx, error) {
	for {
		tx, err := pool.BeginTx(ctx, nil)
		if err != nil {
			return nil, err
		}
		var mine bool
		err = tx.QueryRowContext(ctx, `SELECT pg_try_advisory_xact_lock($1)`, database.LockID("migrations")).Scan(&mine)
		if mine {
			return tx, nil
		}
		_ = tx.Rollback()
		if err != nil {
			return nil, err
		}
		time.Sleep(50 * time.Millisecond)
	}
}
