package members

import (
	"context"
	"errors"
	"fmt"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/authenticators"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

const (
	sweepPage = 500
	// So few leavers are plausible even in a small company.
	alwaysPlausible = 5
)

// survey is how the accounts differ from the directory.
type survey struct {
	enabled int
	leavers []accounts.User
	changed []authenticators.Entry // Entries that have returned, or whose account is out of date.
}

// Sweep disables the accounts whose directory entry may no longer sign in,
// enables those whose entry has returned, and brings addresses and groups up to
// date. It changes nothing unless the directory answered for every account, and
// no more than maxPercent of them would be disabled.
func (s *Service) Sweep(ctx context.Context, maxPercent int) error {
	ctx = audit.WithOrigin(ctx, audit.Origin{Actor: "directory sweep"})
	found, err := s.survey(ctx)
	if err == nil && !plausible(len(found.leavers), found.enabled, maxPercent) {
		err = fmt.Errorf("%d of %d accounts would be disabled; if that is right, raise ldap.sweep_max_percent for one sweep",
			len(found.leavers), found.enabled)
	}
	if err != nil {
		return errors.Join(err, s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
			s.deps.Trail.Record(tx, audit.Event{Kind: audit.SweepStopped, Detail: fmt.Sprintf("%.500q", err)})
			return nil
		}))
	}
	// Leavers go first, since those who return may need their seats.
	for _, leaver := range found.leavers {
		if err := s.deps.DB.Transact(ctx, func(tx *database.Tx) error { return s.disable(tx, leaver, accounts.ByDirectory) }); err != nil {
			return err
		}
	}
	for _, entry := range found.changed {
		err := s.deps.DB.Transact(ctx, func(tx *database.Tx) error { return s.catchUp(tx, entry) })
		if fault.CodeOf(err) == fault.NoSeats {
			s.deps.Log.Warn("an account is back in the directory, but stays disabled until a seat is free", "email", primary(entry.Addresses))
		} else if err != nil {
			return err
		}
	}
	return s.adopt(ctx)
}

// adopt ties accounts from before the directory to their entries, so that later
// sweeps cover them. An account whose address is in no entry is left as it is.
func (s *Service) adopt(ctx context.Context) error {
	for after := ""; ; {
		users, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]accounts.User, error) {
			return accounts.Untied(tx, after, sweepPage)
		})
		if err != nil || len(users) == 0 {
			return err
		}
		for _, user := range users {
			if err := s.adoptOne(ctx, user); err != nil && fault.CodeOf(err) == "" {
				return err
			}
			after = user.ID
		}
	}
}

func (s *Service) adoptOne(ctx context.Context, user accounts.User) error {
	addr, err := accounts.ParseAddress(user.Email)
	if err != nil {
		return err
	}
	entry, err := s.deps.Directory.Find(ctx, addr)
	if err != nil {
		return err
	}
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		accounts.LockMailbox(tx, addr)
		_, _, err := s.resolve(tx, addr, &entry)
		return err
	})
}

func plausible(leavers, enabled, maxPercent int) bool {
	return leavers <= alwaysPlausible || leavers*100 <= enabled*maxPercent
}

func (s *Service) survey(ctx context.Context) (survey, error) {
	var found survey
	for after := ""; ; {
		users, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]accounts.User, error) {
			return accounts.TiedToDirectory(tx, after, sweepPage)
		})
		if err != nil || len(users) == 0 {
			return found, err
		}
		if err := s.surveyPage(ctx, users, &found); err != nil {
			return found, err
		}
		after = users[len(users)-1].DirectoryID
	}
}

func (s *Service) surveyPage(ctx context.Context, users []accounts.User, found *survey) error {
	userIDs, entryIDs := make([]string, len(users)), make([]string, len(users))
	for i, user := range users {
		userIDs[i], entryIDs[i] = user.ID, user.DirectoryID
	}
	entries, err := s.deps.Directory.Review(ctx, entryIDs)
	if err != nil {
		return err
	}
	var own map[string][]accounts.Address
	var profiles map[string]accounts.Profile
	err = s.deps.DB.View(ctx, func(tx *database.Tx) (err error) {
		if own, err = accounts.Addresses(tx, userIDs...); err == nil {
			profiles, err = accounts.ProfilesFrom(tx, accounts.FromDirectory, userIDs...)
		}
		return err
	})
	for _, user := range users {
		if !user.Disabled() {
			found.enabled++
		}
		switch entry, present := entries[user.DirectoryID]; {
		case !present && !user.Disabled():
			found.leavers = append(found.leavers, user)
		case present && (user.DisabledBy == accounts.ByDirectory || !upToDate(user, own[user.ID], profiles[user.ID], entry)):
			found.changed = append(found.changed, entry)
		}
	}
	return err
}

func (s *Service) catchUp(tx *database.Tx, entry authenticators.Entry) error {
	lockEntry(tx, entry)
	user, tied, err := accounts.ByDirectoryID(tx, entry.ID)
	if !tied {
		return err
	}
	if user, err = s.follow(tx, user, entry); err != nil || user.DisabledBy != accounts.ByDirectory {
		return err
	}
	return s.enable(tx, user)
}
