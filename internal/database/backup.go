package database

import (
	"context"
	"errors"
)

// CopyTo writes a consistent copy of a SQLite database to a new, private file, while others go on writing.
func (db *DB) CopyTo(ctx context.Context, path string) error {
	if db.postgres {
		return errors.New("database.url names PostgreSQL, which pg_dump backs up; see docs/deployment.md")
	}
	if err := createPrivate(path); err != nil {
		return err
	}
	_, err := db.pool.ExecContext(ctx, `VACUUM INTO ?`, path)
	return err
}
