package audit

import (
	"context"
	"time"

	"github.com/postern-id/postern/internal/database"
)

// Entry is an event as the trail keeps it.
type Entry struct {
	ID        int64     `json:"id"`
	At        time.Time `json:"at"`
	Kind      Kind      `json:"kind"`
	UserID    string    `json:"user_id"`
	Subject   string    `json:"subject"`
	Detail    string    `json:"detail"`
	Actor     string    `json:"actor"`
	IP        string    `json:"ip"`
	RequestID string    `json:"request_id"`
}

// Filter picks events. Empty fields pick all.
type Filter struct {
	Kind   Kind
	UserID string
}

// Read returns up to limit events whose id is below the given one, newest first.
func (t *Trail) Read(ctx context.Context, filter Filter, below int64, limit int) (entries []Entry, err error) {
	query, args := `SELECT id, at, kind, user_id, subject, detail, actor, ip, request_id FROM audit_events WHERE id < ?`, []any{below}
	if filter.UserID != "" {
		query, args = query+` AND user_id = ? AND user_id <> ''`, append(args, filter.UserID)
	}
	if filter.Kind != "" {
		query, args = query+` AND kind = ?`, append(args, string(filter.Kind))
	}
	err = t.db.View(ctx, func(tx *database.Tx) error {
		return tx.Query(query+` ORDER BY id DESC LIMIT ?`, append(args, limit)...).Each(func(row database.Scanner) error {
			var e Entry
			var at int64
			err := row.Scan(&e.ID, &at, (*string)(&e.Kind), &e.UserID, &e.Subject, &e.Detail, &e.Actor, &e.IP, &e.RequestID)
			e.At = database.Time(at)
			entries = append(entries, e)
			return err
		})
	})
	return entries, err
}

// Count returns how many events of the kinds there are from one time up to another.
func Count(tx *database.Tx, from, to time.Time, kinds ...Kind) (int, error) {
	var count int64
	err := tx.ORM().Table("audit_events").Where("kind IN ? AND at >= ? AND at < ?", kinds, from.UnixMilli(), to.UnixMilli()).Count(&count).Error
	return int(count), err
}
