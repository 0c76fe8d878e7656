package approvals

import (
	"cmp"
	"context"
	"time"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// checkTimeout is how long a request waits for its verdict before it goes out without one.
const checkTimeout = time.Second

// New sends a site's request to the person that it names. One that has
// expired is only recorded, and one that names nobody ends in an error.
func (s *Service) New(ctx context.Context, site Site, id string, request Request) (Entry, error) {
	id, err := parseID(id)
	if err = cmp.Or(err, request.check(s.deps.DB.Now())); err != nil {
		return Entry{}, err
	}
	r := requestRow{Entry: Entry{ID: id, Request: request}, ClientID: site.ClientID, Verdict: attest.Unknown}
	check := domainCheck{ClientID: site.ClientID, Ship: site.Ship, Turf: request.Turf}
	err = s.deps.DB.View(ctx, func(tx *database.Tx) (err error) {
		if check.Life, err = s.deps.Registry.Life(tx, site.Ship); err != nil {
			return err
		}
		// Trying the limits first spares the domain a fetch for a request that nobody will see.
		return s.admit(tx, &r)
	})
	if err != nil {
		return Entry{}, err
	}
	if r.UserID != "" {
		checkCtx, cancel := context.WithTimeout(ctx, checkTimeout)
		defer cancel()
		r.Verdict = s.check(checkCtx, check)
	}
	err = s.write(ctx, func(tx *database.Tx) error {
		if err := site.checkNotRevoked(tx); err != nil {
			return err
		}
		replaced, err := s.keyReplaced(tx, check)
		if err != nil {
			return err
		}
		if replaced {
			r.Verdict = Checking
		}
		return s.store(tx, &r)
	})
	return r.Entry, err
}

// admit finds whom a request is to be shown to, and refuses a duplicate or one too many.
func (s *Service) admit(tx *database.Tx, r *requestRow) (err error) {
	if r.UserID = ""; r.Request.Expire > tx.Now.UnixMilli() {
		if r.UserID, err = recipient(tx, r.Request.Ship); err != nil {
			return err
		}
	}
	var duplicates int64
	if err := tx.ORM().Model(&requestRow{}).Where("id = ?", r.ID).Count(&duplicates).Error; err != nil {
		return err
	}
	if duplicates > 0 {
		return fault.New(fault.Conflict, "there is a request with that id already")
	}
	if err := s.checkPendingLimits(tx, r); err != nil {
		return err
	}
	return s.checkRateLimit(tx, r)
}

func (s *Service) checkPendingLimits(tx *database.Tx, r *requestRow) error {
	var pending struct{ OfSite, OfPerson int }
	// With the site in FILTER and not in WHERE, this reads the pending requests and never the site's whole history.
	err := tx.ORM().Model(&requestRow{}).Where("pending AND expire > ?", tx.Now.UnixMilli()).
		Select("count(*) FILTER (WHERE client_id = ?) AS of_site, count(*) FILTER (WHERE client_id = ? AND user_id = ?) AS of_person",
			r.ClientID, r.ClientID, r.UserID).Find(&pending).Error
	switch {
	case err != nil:
		return err
	case pending.OfSite >= s.settings.MaxPendingPerSite:
		return fault.Wait(0, "this site has too many pending requests")
	case r.UserID != "" && pending.OfPerson >= s.settings.MaxPendingPerPerson:
		return fault.Wait(0, "this person has too many pending requests from this site; cancel one first")
	}
	return nil
}

// checkRateLimit limits a site's recent requests to one person, or those that reach nobody.
func (s *Service) checkRateLimit(tx *database.Tx, r *requestRow) error {
	limit, refusal := s.settings.Prompts, "this site has asked this person too often"
	if r.UserID == "" {
		limit = budget.Rate{Count: int64(s.settings.MaxPendingPerSite), Per: time.Hour}
		refusal = "too many of this site's requests named nobody or had expired"
	}
	if limit.Off() {
		return nil
	}
	var recent struct{ Count, Oldest int64 }
	since := tx.Now.Add(-limit.Per).UnixMilli()
	// With the site in FILTER and not in WHERE, this reads only the person's recent requests.
	err := tx.ORM().Model(&requestRow{}).Where("user_id = ? AND created_at > ?", r.UserID, since).
		Select("count(*) FILTER (WHERE client_id = ?) AS count, coalesce(min(created_at) FILTER (WHERE client_id = ?), 0) AS oldest",
			r.ClientID, r.ClientID).Find(&recent).Error
	if err == nil && recent.Count >= limit.Count {
		return fault.Wait(time.Duration(recent.Oldest-since)*time.Millisecond, refusal)
	}
	return err
}

func (s *Service) store(tx *database.Tx, r *requestRow) error {
	if err := s.admit(tx, r); err != nil {
		return err
	}
	if r.Result = Sent; r.Request.Expire <= tx.Now.UnixMilli() {
		r.Result = Expired
	}
	r.Pending, r.CreatedAt = r.Result.pending(), tx.Now.UnixMilli()
	r.ExpiresAt = max(r.CreatedAt, r.Request.Expire) + s.settings.Retention.Milliseconds()
	if err := tx.ORM().Create(r).Error; err != nil {
		return err
	}
	if err := logEvents(tx, entryEvent, r); err != nil {
		return err
	}
	if r.UserID == "" {
		return r.move(tx, Failed)
	}
	return nil
}

// Cancel withdraws one of a site's requests.
func (s *Service) Cancel(ctx context.Context, site Site, id string) (entry Entry, err error) {
	err = s.write(ctx, func(tx *database.Tx) (err error) {
		if err := site.checkNotRevoked(tx); err != nil {
			return err
		}
		entry, err = s.conclude(tx, id, clause.Eq{Column: "client_id", Value: site.ClientID}, Aborted)
		return err
	})
	return entry, err
}
