package tokens

import (
	"context"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

// Identity is who presented a token, and what they may do.
type Identity struct {
	// UserID is empty if a client acts for itself.
	UserID, Email string
	// One of these holds the token.
	DeviceID, ClientID string
	// TokenID names the session. It is no secret. It is 0 for a caller who gave a password, and no token.
	TokenID int64
	Scope   scope.Set
	// Narrowed is true if the token was issued for less than its user held. It must not be a way to the rest.
	Narrowed            bool
	IssuedAt, ExpiresAt time.Time
	// Proof is how the user signed in. For a token it has no Credential, which only Recheck reads.
	Proof Proof
}

// IsAdministrator reports whether the identity may administer the deployment. No client can have that scope.
func (who Identity) IsAdministrator() bool { return who.Scope.Names(scope.Admin) }

// Meets returns the Reason why the identity is not that of the given user, if
// one is given, or lacks a required scope.
func (who Identity) Meets(userID string, required scope.Set) error {
	switch {
	case userID != "" && userID != who.UserID:
		return WrongUser
	case !who.Scope.Covers(required):
		return InsufficientScope
	}
	return nil
}

// Reason says why a token does not pass. As an error, it wraps an InvalidToken refusal.
type Reason string

// The reasons. Their text is part of the API.
const (
	Unknown           Reason = "unknown"
	Revoked           Reason = "revoked"
	Expired           Reason = "expired"
	WrongUser         Reason = "wrong_user"
	InsufficientScope Reason = "insufficient_scope"
)

func (r Reason) Error() string {
	switch r {
	case Revoked:
		return "the auth token was revoked or replaced"
	case Expired:
		return "the auth token has expired; refresh it"
	case WrongUser:
		return "the auth token belongs to someone else"
	case InsufficientScope:
		return "the auth token lacks the scope"
	default:
		return "this is not an auth token that was issued here"
	}
}

func (r Reason) Unwrap() error { return &fault.Error{Code: fault.InvalidToken, Detail: r.Error()} }

// Validate returns whose auth token this is, or the Reason why it is nobody's.
// Any other error means that the answer is not known.
func (s *Service) Validate(text string) (Identity, error) {
	who, _, err := s.validate(s.forValidation, text)
	return who, err
}

// Watcher validates as Validate does. For a valid token it also returns a number that it read in the same round trip.
type Watcher func(text string) (Identity, int64, error)

// Watched adds the read of a number to a batch of validations, without waiting for it.
type Watched func(tx *database.Tx, number *int64)

// Watch returns the Watcher of a number that another package keeps.
func (s *Service) Watch(read Watched) Watcher {
	sessions := newReader(s.db, validationColumns, validationTargets, read)
	return func(text string) (Identity, int64, error) { return s.validate(sessions, text) }
}

const validationColumns = `auth_hash, email, last_used_at, narrowed`

func validationTargets(r *session) []any {
	return []any{&r.authHash, &r.email, &r.lastUsedAt, &r.narrowed}
}

func (s *Service) validate(sessions *reader, text string) (Identity, int64, error) {
	presented, ok := s.mint.read(authToken, text)
	if !ok {
		return Identity{}, 0, Unknown
	}
	row, err := sessions.Do(presented.session)
	if err != nil {
		return Identity{}, 0, err
	}
	if row == nil || !presented.matches(row.authHash) {
		return Identity{}, 0, Revoked
	}
	if !row.authPresented {
		// This proves that the pair arrived, so retries of the refresh that bought
		// it can end. It happens once per refresh and must not be lost, so it is not lazy.
		_, err := s.db.ChangeBatched(context.Background(), row.id,
			`UPDATE sessions SET auth_presented = TRUE WHERE id = ? AND auth_hash = ?`, row.id, row.authHash)
		if err != nil {
			return Identity{}, 0, err
		}
	}
	now := s.db.Now()
	if !now.Before(row.authExpiry()) {
		return Identity{}, 0, Expired
	}
	s.used.note(row, now)
	return Identity{
		UserID: row.userID, Email: row.email, DeviceID: row.deviceID, ClientID: row.clientID, TokenID: row.id, Narrowed: row.narrowed,
		Scope: s.liveScope(row), IssuedAt: database.Time(row.issuedAt), ExpiresAt: row.authExpiry(), Proof: row.proof,
	}, row.watched, nil
}

// Assume returns the identity of a user for whom a trusted service vouches. It has no device.
func (s *Service) Assume(ctx context.Context, userID string) (Identity, error) {
	user, err := database.Read(ctx, s.db, func(tx *database.Tx) (accounts.User, error) { return accounts.Get(tx, userID) })
	if err != nil {
		return Identity{}, err
	}
	if err := user.CheckEnabled(); err != nil {
		return Identity{}, err
	}
	granted, err := grant(scope.Set{}, s.Held(user))
	return Identity{UserID: user.ID, Email: user.Email, Scope: granted}, err
}
