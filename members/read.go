package members

import (
	"context"
	"iter"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
)

// Group returns the group with the given name, or a NotFound refusal.
func (s *Service) Group(ctx context.Context, name string) (accounts.Group, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (accounts.Group, error) { return accounts.GetGroup(tx, name) })
}

// Groups returns up to limit groups whose name sorts after the given one.
func (s *Service) Groups(ctx context.Context, after string, limit int) ([]accounts.Group, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]accounts.Group, error) { return accounts.ListGroups(tx, after, limit) })
}

// Named returns the user whom Save would change, and whether there is one.
func (s *Service) Named(ctx context.Context, username string) (user accounts.Listed, found bool, err error) {
	err = s.deps.DB.View(ctx, func(tx *database.Tx) (err error) {
		if user.User, found, err = accounts.ByName(tx, username); found {
			user.Profile, err = accounts.ProfileOf(tx, user.ID)
		}
		return err
	})
	return user, found, err
}

// Users returns up to limit users whose id sorts after the given one.
func (s *Service) Users(ctx context.Context, after string, limit int) ([]accounts.Listed, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]accounts.Listed, error) { return accounts.SearchUsers(tx, "", after, limit) })
}

// Export yields every user in the order of their ids. It reads a page at a time, and holds no lock.
func (s *Service) Export(ctx context.Context) iter.Seq2[accounts.Record, error] {
	return func(yield func(accounts.Record, error) bool) {
		for page, err := range s.pages(ctx) {
			if err != nil {
				yield(accounts.Record{}, err)
			}
			for _, user := range page {
				if !yield(user, nil) {
					return
				}
			}
		}
	}
}

// pages yields all accounts, a page at a time. An error comes with no page, and is the last.
func (s *Service) pages(ctx context.Context) iter.Seq2[[]accounts.Record, error] {
	return func(yield func([]accounts.Record, error) bool) {
		for after := ""; ; {
			page, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]accounts.Record, error) {
				return accounts.RecordsAfter(tx, after)
			})
			if err != nil {
				yield(nil, err)
			}
			if err != nil || len(page) == 0 || !yield(page, nil) {
				return
			}
			after = page[len(page)-1].ID
		}
	}
}
