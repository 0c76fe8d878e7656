package database

import "context"

// PurgeBatch is how many rows one clean-up statement deletes, so that none holds up a request.
const PurgeBatch = 500

// Purge deletes the rows of a table whose expires_at has passed. The names must be constants.
func (db *DB) Purge(ctx context.Context, table, key string) error {
	return db.DeleteInBatches(ctx, `DELETE FROM `+table+` WHERE `+key+` IN (SELECT `+key+` FROM `+table+`
		WHERE expires_at > 0 AND expires_at <= ? LIMIT ? FOR UPDATE SKIP LOCKED)`, db.Now().UnixMilli(), PurgeBatch)
}

// DeleteInBatches repeats a statement that deletes up to PurgeBatch rows, until it deletes fewer.
func (db *DB) DeleteInBatches(ctx context.Context, query string, args ...any) error {
	for {
		if deleted, err := db.Change(ctx, query, args...); err != nil || deleted < PurgeBatch {
			return err
		}
	}
}
