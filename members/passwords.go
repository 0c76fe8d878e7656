package members

import (
	"cmp"
	"context"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// A name gets this many wrong passwords in this time, over all replicas.
const (
	maxGuesses  = 10
	guessPeriod = 15 * time.Minute
)

var errInvalidCredentials = fault.New(fault.InvalidCredentials, "the user name or the password is wrong")

// login is a user and their password. The zero value is nobody, whom no password matches.
type login struct {
	user accounts.User
	hash accounts.PasswordHash
}

// CheckPassword returns the user who has the password and the name, which is a
// user name or an address. An unknown name gets the same work, throttle and
// refusal as a wrong password.
func (s *Service) CheckPassword(ctx context.Context, name, password string) (accounts.User, error) {
	if len(password) > accounts.MaxPassword {
		return accounts.User{}, fault.New(fault.InvalidCredentials, "the password is longer than %d bytes", accounts.MaxPassword)
	}
	if name == "" || password == "" {
		return accounts.User{}, errInvalidCredentials
	}
	named := func(tx *database.Tx) (accounts.User, error) {
		user, _, err := accounts.ByName(tx, name)
		return user, err
	}
	tried, err := s.readLogin(ctx, named)
	if err != nil {
		return accounts.User{}, err
	}
	switch right, err := s.guess(ctx, name, tried.hash, password); {
	case err != nil:
		return accounts.User{}, err
	case !right:
		return accounts.User{}, s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
			// The name is left out, since people type their password there by mistake.
			s.deps.Trail.Refusal(tx, audit.Event{Kind: audit.WrongPassword, UserID: tried.user.ID, Subject: subject(tried.user)})
			return database.CommitAnyway(errInvalidCredentials)
		})
	}
	// The account may have changed during the wait for a turn.
	current, err := s.readLogin(ctx, named)
	if err == nil && current.hash != tried.hash {
		err = errInvalidCredentials
	}
	if err = cmp.Or(err, current.user.CheckEnabled()); err != nil {
		return accounts.User{}, err
	}
	return current.user, nil
}

// guess spends from the name's budget only during its turn, so that many right
// passwords at once do not use the budget up before the first is refunded.
func (s *Service) guess(ctx context.Context, name string, hash accounts.PasswordHash, password string) (right bool, err error) {
	if addr, err := accounts.ParseAddress(name); err == nil {
		name = addr.String()
	}
	err = s.hashing.do(ctx, func() error {
		if err := s.guesses.Spend(ctx, name); err != nil {
			return err
		}
		if right = hash.Matches(password); right {
			s.guesses.Refund(name)
		}
		return nil
	})
	return right, err
}

// hashFor returns the hash to store for a user: the one they have, if the password is the same.
func (s *Service) hashFor(ctx context.Context, find finder, password string) (accounts.PasswordHash, error) {
	old, err := s.readLogin(ctx, find)
	if err != nil {
		return "", err
	}
	hash := old.hash
	err = s.hashing.do(ctx, func() error {
		if hash == "" || !hash.Matches(password) {
			hash = accounts.HashPassword(password)
		}
		return nil
	})
	return hash, err
}

func (s *Service) readLogin(ctx context.Context, find finder) (login, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (login, error) {
		user, err := find(tx)
		if err != nil {
			return login{}, err
		}
		hash, err := accounts.PasswordOf(tx, user.ID)
		return login{user, hash}, err
	})
}
