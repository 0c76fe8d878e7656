package approvals

import (
	"context"
	"encoding/json"
	"slices"

	"gorm.io/gorm"

	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/database"
)

const (
	// maxLog is how many entries one read returns: the latest.
	maxLog = 5000
	// page is how many events are read at a time.
	page = 200
)

// Filter picks a site's requests. Empty fields pick all, and the bounds on time are strict.
type Filter struct {
	Turf, Ship, ID string
	Since, Before  *int64
}

// requests returns the query for those of a site's requests, as r, that the filter picks.
func (f Filter) requests(tx *database.Tx, site Site) *gorm.DB {
	query := tx.ORM().Table("approval_requests r").Where("r.client_id = ?", site.ClientID)
	for _, field := range []struct {
		condition, text string
		parse           func(string) (string, error)
	}{{"r.turf = ?", f.Turf, attest.ParseTurf}, {"r.ship = ?", f.Ship, parsePerson}, {"r.id = ?", f.ID, parseID}} {
		if field.text != "" {
			value, err := field.parse(field.text)
			query = query.Where(field.condition, value)
			_ = query.AddError(err)
		}
	}
	if f.Since != nil {
		query = query.Where("r.time > ?", *f.Since)
	}
	if f.Before != nil {
		query = query.Where("r.time < ?", *f.Before)
	}
	return query
}

// entryColumns has the result of the event e in place of the request's present one.
const entryColumns = "r.id, r.ship, r.turf, r.user_name, r.code, r.msg, r.expire, r.time, e.result"

// Cursor returns the present end of the log.
func (s *Service) Cursor(ctx context.Context) (int64, error) {
	return database.Read(ctx, s.deps.DB, cursor)
}

func cursor(tx *database.Tx) (seq int64, err error) {
	_, err = tx.Query(`SELECT coalesce(max(seq), 0) FROM approval_events`).Scan(&seq)
	return seq, err
}

// Log returns a site's requests by rising time, exactly as they stood at the cursor that it also returns.
func (s *Service) Log(ctx context.Context, site Site, filter Filter) (entries []Entry, at int64, err error) {
	entries = []Entry{}
	err = s.deps.DB.View(ctx, func(tx *database.Tx) (err error) {
		if at, err = cursor(tx); err != nil {
			return err
		}
		return filter.requests(tx, site).Select(entryColumns).
			Joins("JOIN approval_events e ON e.seq = (SELECT max(seq) FROM approval_events WHERE request_id = r.id AND seq <= ?)", at).
			Order("r.time DESC, r.id DESC").Limit(maxLog).Find(&entries).Error
	})
	slices.Reverse(entries)
	return entries, at, err
}

// Update is one change to a site's request.
type Update struct {
	Seq   int64
	Entry Entry `gorm:"embedded"`
	// First is true if the request is new, and false if its result has changed.
	First bool
}

type status struct {
	ID     string `json:"id"`
	Result Result `json:"result"`
}

// MarshalJSON returns {"entry": …} for a new request, and {"status": …} for a change.
func (u Update) MarshalJSON() ([]byte, error) {
	if u.First {
		return json.Marshal(map[kind]Entry{entryEvent: u.Entry})
	}
	return json.Marshal(map[kind]status{statusEvent: {u.Entry.ID, u.Entry.Result}})
}

// Updates returns the next of a site's updates after a cursor, and the cursor
// to go on from. There are no more when it returns none.
func (s *Service) Updates(ctx context.Context, site Site, filter Filter, after int64) (updates []Update, at int64, err error) {
	err = s.deps.DB.View(ctx, func(tx *database.Tx) (err error) {
		if at, err = cursor(tx); err != nil {
			return err
		}
		return filter.requests(tx, site).Select(entryColumns+", e.seq, e.kind = 'entry' AS first").
			Joins("JOIN approval_events e ON e.request_id = r.id").
			Where("e.client_id = ? AND e.seq > ? AND e.seq <= ? AND e.kind <> ?", site.ClientID, after, at, verdictEvent).
			Order("e.seq").Limit(page).Find(&updates).Error
	})
	if err != nil {
		return nil, after, err
	}
	if len(updates) == page {
		at = updates[page-1].Seq
	}
	return updates, at, nil
}
