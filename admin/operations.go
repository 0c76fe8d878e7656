package admin

import (
	"cmp"
	"context"
	"math"
	"strconv"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/mailer"
	"github.com/postern-id/postern/seats"
)

// Seats returns how the seats are used.
func (s *Service) Seats(ctx context.Context) (seats.Usage, error) {
	return database.Read(ctx, s.deps.DB, s.deps.Seats.Usage)
}

// SetSeatLimit puts a limit in place of seats.limit, at once and for good. Nil goes back to that setting.
func (s *Service) SetSeatLimit(ctx context.Context, limit *int) (seats.Usage, error) {
	return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (seats.Usage, error) {
		if err := s.deps.Seats.SetLimit(tx, limit); err != nil {
			return seats.Usage{}, err
		}
		event := audit.Event{Kind: audit.SeatLimitSet, Detail: "as in the settings"}
		if limit != nil {
			event.Detail = strconv.Itoa(*limit)
		}
		s.deps.Trail.Record(tx, event)
		return s.deps.Seats.Usage(tx)
	})
}

// MailQueue lists the mail that has not been sent yet, oldest first. The key is the id.
func (s *Service) MailQueue(ctx context.Context, after string, limit int) ([]mailer.Queued, error) {
	key, err := numericKey(after, 0)
	if err != nil {
		return nil, err
	}
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]mailer.Queued, error) { return s.deps.Mailer.Queued(tx, key, limit) })
}

// DropMail takes a mail out of the queue.
func (s *Service) DropMail(ctx context.Context, id string) error {
	number, _ := strconv.ParseInt(id, 10, 64) // No mail has the id 0.
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		if dropped, err := mailer.Drop(tx, number); !dropped {
			return cmp.Or(err, error(fault.New(fault.NotFound, "there is no queued mail with that id")))
		}
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.MailQueueChanged, Subject: id, Detail: "dropped"})
		return nil
	})
}

// Events lists the audit trail, newest first, for one kind and one user unless those are empty. The key is the id.
func (s *Service) Events(ctx context.Context, kind, userRef, after string, limit int) ([]audit.Entry, error) {
	key, err := numericKey(after, math.MaxInt64)
	if err != nil {
		return nil, err
	}
	filter := audit.Filter{Kind: audit.Kind(kind), UserID: userRef}
	// The events of a deleted user are still found by their id.
	if userRef != "" && !accounts.IsUserID(userRef) {
		user, err := s.find(ctx, userRef)
		if filter.UserID = user.ID; err != nil {
			return nil, err
		}
	}
	return s.deps.Trail.Read(ctx, filter, key, limit)
}

// Day is the activity of one day in UTC. Refusals are refused requests for a
// code, and wrong codes and passwords; in a flood, not all of them are kept.
type Day struct {
	Date     time.Time `json:"date"`
	SignIns  int       `json:"sign_ins"`
	Refusals int       `json:"refusals"`
}

// Activity returns the given number of days, ending with today.
func (s *Service) Activity(ctx context.Context, days int) ([]Day, error) {
	const day = 24 * time.Hour
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (list []Day, err error) {
		for back := days - 1; back >= 0 && err == nil; back-- {
			d := Day{Date: tx.Now.Truncate(day).AddDate(0, 0, -back)}
			if d.SignIns, err = audit.Count(tx, d.Date, d.Date.Add(day), audit.SignedIn, audit.ReviewerSignedIn); err == nil {
				d.Refusals, err = audit.Count(tx, d.Date, d.Date.Add(day), audit.CodeRefused, audit.WrongCode, audit.WrongPassword)
			}
			list = append(list, d)
		}
		return list, err
	})
}
