package signin

import (
	"context"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/tokens"
)

// WithPassword signs in a user for whom an administrator has set a password.
func (s *Service) WithPassword(ctx context.Context, name, password string, req tokens.Request) (tokens.Pair, error) {
	user, err := s.deps.Members.CheckPassword(ctx, name, password)
	if err != nil {
		return tokens.Pair{}, err
	}
	return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (tokens.Pair, error) {
		pair, err := s.deps.Tokens.Issue(tx, user, req)
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.SignedIn, UserID: user.ID, Subject: name, Detail: pair.DeviceID + ", by password"})
		return pair, err
	})
}
