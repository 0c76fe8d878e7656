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

// eventRow is an Entry as it is stored, with its time in Unix milliseconds.
type eventRow struct {
	ID, At int64
	Event
	Origin
}

func (eventRow) TableName() string { return "audit_events" }

// Read returns up to limit events whose id is below the given one, newest first.
func (t *Trail) Read(ctx context.Context, filter Filter, below int64, limit int) (entries []Entry, err error) {
	var rows []eventRow
	err = t.db.View(ctx, func(tx *database.Tx) error {
		query := tx.ORM().Where("id < ?", below)
		if filter.UserID != "" {
			query = query.Where("user_id = ? AND user_id <> ''", filter.UserID) // The second part lets it use the partial index.
		}
		if filter.Kind != "" {
			query = query.Where("kind = ?", filter.Kind)
		}
		return query.Order("id DESC").Limit(limit).Find(&rows).Error
	})
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		entries = append(entries, Entry{
			ID: row.ID, At: database.Time(row.At), Kind: row.Kind, UserID: row.UserID, Subject: row.Subject, Detail: row.Detail,
			Actor: row.Actor, IP: row.IP, RequestID: row.RequestID,
		})
	}
	return entries, nil
}

// Count returns how many events of the kinds there are from one time up to another.
func Count(tx *database.Tx, from, to time.Time, kinds ...Kind) (int, error) {
	var count int64
	err := tx.ORM().Model(&eventRow{}).Where("kind IN ? AND at >= ? AND at < ?", kinds, from.UnixMilli(), to.UnixMilli()).Count(&count).Error
	return int(count), err
}
