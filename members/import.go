package members

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/roster"
)

const (
	importPatience = 10 * time.Minute
	// importAttempts allows for newcomers who sign in while their row is being imported.
	importAttempts = 3
	// importStep is how many users are written between two reports of progress.
	importStep = 2000
)

// ImportOptions say how to import.
type ImportOptions struct {
	// Source names the file in the audit trail.
	Source string
	// DryRun makes every check, and changes nothing.
	DryRun bool
	// Progress is told how many of the users to be written have been. It must not use the database.
	Progress func(done, total int)
}

// Imported is what an import did, or would do.
type Imported struct {
	Created   int `json:"created"`
	Updated   int `json:"updated"`
	Unchanged int `json:"unchanged"`
	// Seats is how many more accounts are enabled than before.
	Seats int `json:"seats"`
	// Overruled counts the rows that differ from an account in what the directory decides.
	Overruled int `json:"overruled_by_directory"`
	// NewGroups are made with no scopes.
	NewGroups []string `json:"new_groups"`
}

// Import makes and updates the users of a sheet, as an administrator, wholly or not at all.
func (s *Service) Import(ctx context.Context, sheet roster.Sheet, options ImportOptions) (Imported, error) {
	ctx, cancel := context.WithTimeout(ctx, importPatience)
	defer cancel()
	// The first plan holds no lock, so a bad file and the rows that change nothing keep nobody waiting.
	draft, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) (*importPlan, error) {
		plan, err := s.planImport(tx, sheet)
		if err != nil {
			return nil, err
		}
		return plan, s.deps.Seats.CheckMany(tx, plan.Seats, plan.holders())
	})
	if err != nil {
		return Imported{}, err
	}
	if options.DryRun || len(draft.changing) == 0 {
		return draft.Imported, nil
	}
	sheet.Rows = draft.changing
	spareIDs := accounts.NewUserIDs(len(sheet.Rows), s.deps.DB.Now())
	for attempt := 1; ; attempt++ {
		done, err := database.Write(ctx, s.deps.DB, func(tx *database.Tx) (Imported, error) {
			accounts.LockRights(tx)
			plan, err := s.planImport(tx, sheet)
			if err != nil {
				return Imported{}, err
			}
			plan.Unchanged, plan.Overruled = plan.Unchanged+draft.Unchanged, draft.Overruled
			plan.arrange(spareIDs)
			return plan.Imported, s.carryOut(tx, plan, options)
		})
		if !errors.Is(err, accounts.ErrTaken) || attempt == importAttempts {
			return done, err
		}
	}
}

// carryOut writes what others may wait for last: existing users' rows, and then the seats.
func (s *Service) carryOut(tx *database.Tx, plan *importPlan, options ImportOptions) error {
	for _, name := range plan.NewGroups {
		if err := s.saveGroup(tx, accounts.Group{Name: name}); err != nil {
			return err
		}
	}
	s.deps.Trail.Record(tx, audit.Event{
		Kind: audit.UsersImported, Subject: strings.ToValidUTF8(options.Source, "?"),
		Detail: fmt.Sprintf("%d created, %d updated, %d unchanged", plan.Created, plan.Updated, plan.Unchanged),
	})
	done, seats := 0, 0
	advance := func(users int) error {
		done += users
		options.Progress(done, plan.Created+plan.Updated)
		return tx.Context().Err()
	}
	for batch := range slices.Chunk(plan.created, importStep) {
		if err := accounts.CreateAll(tx, batch); err != nil {
			return err
		}
		for _, user := range batch {
			seats += seatsOf(user)
			// The summary stands for accounts that begin with no scope, which keeps a large first import short.
			if plan.holdsScope(user) {
				s.recordImported(tx, audit.AccountCreated, user, differences(&accounts.Record{}, user)...)
			}
		}
		if err := advance(len(batch)); err != nil {
			return err
		}
	}
	for batch := range slices.Chunk(plan.edits, importStep) {
		taken, err := s.editAll(tx, batch)
		if err != nil {
			return err
		}
		seats += taken
		if err := advance(len(batch)); err != nil {
			return err
		}
	}
	return s.deps.Seats.TakeMany(tx, seats, plan.holders())
}

// editAll returns how many more accounts are enabled. The sweep may have disabled some since the plan.
func (s *Service) editAll(tx *database.Tx, edits []accounts.Edit) (int, error) {
	if err := accounts.EditAll(tx, edits); err != nil {
		return 0, err
	}
	var leaving, returning []string
	for _, edit := range edits {
		if news := differences(edit.Old, edit.New); len(news) > 0 {
			s.recordImported(tx, audit.AccountUpdated, edit.New, news...)
		}
		if edit.New.Disabled() && !edit.Old.Disabled() {
			leaving = append(leaving, edit.New.ID)
			s.recordImported(tx, audit.AccountDisabled, edit.New)
		} else if edit.Old.Disabled() && !edit.New.Disabled() {
			returning = append(returning, edit.New.ID)
			s.recordImported(tx, audit.AccountEnabled, edit.New)
		}
	}
	left, err := accounts.SetDisablers(tx, leaving, accounts.Nobody, accounts.ByAdministrator)
	if err != nil {
		return 0, err
	}
	for _, userID := range leaving {
		if err := s.deps.Tokens.EndAll(tx, userID); err != nil {
			return 0, err
		}
	}
	returned, err := accounts.SetDisablers(tx, returning, accounts.ByAdministrator, accounts.Nobody)
	return returned - left, err
}

func (s *Service) recordImported(tx *database.Tx, kind audit.Kind, user *accounts.Record, news ...string) {
	s.deps.Trail.Record(tx, audit.Event{Kind: kind, UserID: user.ID, Subject: subject(user.User), Detail: strings.Join(append(news, "by import"), ", ")})
}

// Export yields every user in the order of their ids. It reads a page at a time, and holds no lock.
func (s *Service) Export(ctx context.Context) iter.Seq2[accounts.Record, error] {
	return func(yield func(accounts.Record, error) bool) {
		for after := ""; ; {
			page, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]accounts.Record, error) {
				return accounts.RecordsAfter(tx, after)
			})
			if err != nil {
				yield(accounts.Record{}, err)
			}
			if err != nil || len(page) == 0 {
				return
			}
			for _, user := range page {
				if !yield(user, nil) {
					return
				}
			}
			after = page[len(page)-1].ID
		}
	}
}
