package signin

import (
	"cmp"
	"context"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
)

var errInvalidCredentials = fault.New(fault.InvalidCredentials, "the user name or the password is wrong")

// Password offers the password that an administrator has set for a user.
type Password struct {
	// Name is a user name or an address.
	Name, Text string
	// Client names whose budget a failure spends.
	Client string
}

// WithPassword signs a device in.
func (s *Service) WithPassword(ctx context.Context, given Password, req tokens.Request) (tokens.Pair, error) {
	c, err := s.checkPassword(ctx, given)
	if err != nil {
		return tokens.Pair{}, err
	}
	return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (tokens.Pair, error) { return s.finish(tx, c, req) })
}

// Authenticate is WithPassword for one request. It issues no token, and the identity has all that its user holds.
func (s *Service) Authenticate(ctx context.Context, given Password) (tokens.Identity, error) {
	c, err := s.checkPassword(ctx, given)
	if err != nil {
		return tokens.Identity{}, err
	}
	return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (tokens.Identity, error) {
		user, proof, err := accept(tx, c)
		if err != nil {
			return tokens.Identity{}, err
		}
		return tokens.Identity{UserID: user.ID, Email: user.Email, Scope: s.deps.Tokens.Held(user), Proof: proof}, nil
	})
}

// checkPassword gives an unknown name the same work, budget and refusal as a wrong password.
func (s *Service) checkPassword(ctx context.Context, given Password) (claim, error) {
	if len(given.Text) > accounts.MaxPassword {
		return claim{}, fault.New(fault.InvalidCredentials, "the password is longer than %d bytes", accounts.MaxPassword)
	}
	if given.Name == "" || given.Text == "" {
		return claim{}, errInvalidCredentials
	}
	var user accounts.User
	var hash accounts.PasswordHash
	err := s.deps.DB.View(ctx, func(tx *database.Tx) (err error) {
		if user, _, err = accounts.ByName(tx, given.Name); err == nil {
			hash, err = accounts.PasswordOf(tx, user.ID)
		}
		return err
	})
	if err != nil {
		return claim{}, err
	}
	var right bool
	err = s.deps.Hashing.Do(ctx, func() (err error) {
		guess := budget.Guess{Network: given.Client, Target: guessedAt(user, hash, given.Name)}
		right, err = s.passwordGuesses.Try(ctx, guess, func() (bool, error) { return hash.Matches(given.Text), nil })
		return err
	})
	switch {
	case err != nil:
		return claim{}, err
	case !right:
		return claim{}, s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
			// The name is left out, since people type their password there by mistake.
			s.deps.Trail.Refusal(tx, audit.Event{Kind: audit.WrongPassword, UserID: user.ID, Subject: user.Label()})
			return database.CommitAnyway(errInvalidCredentials)
		})
	}
	return passwordClaim(given.Name, user.ID, hash.Credential()), nil
}

// guessedAt names whose budget a password spends. All of an account's names share one, and a new password has a new one.
func guessedAt(user accounts.User, hash accounts.PasswordHash, name string) string {
	if user.ID != "" {
		return user.ID + " " + string(hash.Credential())
	}
	if addr, err := accounts.ParseAddress(name); err == nil {
		name = addr.String()
	}
	return "name " + name
}

func passwordClaim(name, userID string, credential accounts.Credential) claim {
	return claim{name, tokens.ByPassword, credential, func(tx *database.Tx) (accounts.User, error) {
		user, err := accounts.Lock(tx, userID)
		if err != nil && fault.CodeOf(err) == "" {
			return user, err
		}
		// It may have been changed, or its user deleted, while it waited for its turn to be hashed.
		if same, err := accounts.HasPassword(tx, userID, credential); !same {
			return user, cmp.Or(err, error(errInvalidCredentials))
		}
		return user, nil
	}}
}
