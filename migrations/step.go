package migrations

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"strings"

	"github.com/pressly/goose/v3"
)

const (
	// eachRange in a script stands for a condition on the id of sessions. The
	// script then runs and commits once for each range of ids, so that replicas
	// which are serving never wait for long. It must be safe to run twice.
	eachRange = "{{each range of sessions}}"
	rangeSize = 1000
)

func newStep(script string) *goose.GoFunc {
	if strings.Contains(script, eachRange) {
		return &goose.GoFunc{RunDB: func(ctx context.Context, db *sql.DB) error { return runByRange(ctx, db, script) }}
	}
	return &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, script)
		return err
	}}
}

func runByRange(ctx context.Context, db *sql.DB, script string) error {
	for after, last := int64(-1), int64(0); after < math.MaxInt64; after = last {
		query := fmt.Sprintf(`SELECT coalesce((SELECT id FROM sessions WHERE id > %d ORDER BY id LIMIT 1 OFFSET %d), %d)`,
			after, rangeSize-1, int64(math.MaxInt64))
		if err := db.QueryRowContext(ctx, query).Scan(&last); err != nil {
			return err
		}
		if _, err := db.ExecContext(ctx, strings.ReplaceAll(script, eachRange, fmt.Sprintf("id > %d AND id <= %d", after, last))); err != nil {
			return err
		}
	}
	return nil
}
