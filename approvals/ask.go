package approvals

import (
	"cmp"
	"context"
	"time"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/approvals/attest"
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
	r := row{Entry: Entry{ID: id, Request: request}, ClientID: site.ClientID, Verdict: attest.Unknown}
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
func (s *Service) admit(tx *database.Tx, r *row) (err error) {
	if r.UserID = ""; r.Request.Expire > tx.Now.UnixMilli() {
		if r.UserID, err = addressee(tx, r.Request.Ship); err != nil {
			return err
		}
	}
	var duplicate bool
	var ofSite, ofPerson, recent, oldest int64
	window := s.settings.Prompts.Per
	if r.UserID == "" {
		window = time.Hour
	}
	since := tx.Now.Add(-window).UnixMilli()
	// The sums walk the pending requests and one person's recent ones, never a site's whole history.
	_, err = tx.Query(`SELECT EXISTS (SELECT 1 FROM approval_requests WHERE id = ?), waiting.*, lately.* FROM
		(SELECT count(*) FILTER (WHERE client_id = ?), count(*) FILTER (WHERE client_id = ? AND user_id = ?)
			FROM approval_requests WHERE pending AND expire > ?) waiting,
		(SELECT count(*) FILTER (WHERE client_id = ?), coalesce(min(created_at) FILTER (WHERE client_id = ?), 0)
			FROM approval_requests WHERE user_id = ? AND created_at > ?) lately`,
		r.ID, r.ClientID, r.ClientID, r.UserID, tx.Now.UnixMilli(), r.ClientID, r.ClientID, r.UserID, since,
	).Scan(&duplicate, &ofSite, &ofPerson, &recent, &oldest)
	switch {
	case err != nil:
		return err
	case duplicate:
		return fault.New(fault.Conflict, "there is a request with that id already")
	case ofSite >= int64(s.settings.MaxPendingPerSite):
		return fault.Wait(0, "this site has too many pending requests")
	case r.UserID != "" && ofPerson >= int64(s.settings.MaxPendingPerPerson):
		return fault.Wait(0, "this person has too many pending requests from this site; cancel one first")
	case r.UserID != "" && !s.settings.Prompts.Off() && recent >= s.settings.Prompts.Count:
		return fault.Wait(time.Duration(oldest-since)*time.Millisecond, "this site has asked this person too often")
	case r.UserID == "" && recent >= int64(s.settings.MaxPendingPerSite):
		return fault.Wait(time.Duration(oldest-since)*time.Millisecond, "too many of this site's requests named nobody or had expired")
	}
	return nil
}

func (s *Service) store(tx *database.Tx, r *row) error {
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
	if r.log(tx, entryEvent); r.UserID == "" {
		r.move(tx, Failed)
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
