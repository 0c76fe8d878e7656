// Package tokens owns devices and their tokens: issue, validation, refresh and revocation.
//
// Each sign-in of a device, and each grant to an OAuth client, is one session
// row, which holds hashes of the current pair and does not grow. Nothing is cached,
// so a revocation holds on every replica from the moment it is committed.
package tokens

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/tokens/scope"
)

const year = 365 * 24 * time.Hour

// Settings govern the life of tokens.
type Settings struct {
	Lifetime    time.Duration `key:"lifetime"`
	MaxLifetime time.Duration `key:"max_lifetime"`
	// RefreshLifetime is how long a refresh token lasts unused; 0 is for ever.
	RefreshLifetime time.Duration `key:"refresh_lifetime"`
	RotateRefresh   bool          `key:"rotate_refresh"`
	RetryWindow     time.Duration `key:"retry_window"`
	MaxDevices      int           `key:"max_devices"`
}

// Defaults give auth tokens a year, and rotate refresh tokens.
func Defaults() Settings {
	return Settings{Lifetime: year, MaxLifetime: year, RotateRefresh: true, RetryWindow: 30 * time.Second, MaxDevices: 100}
}

// Check refuses lifetimes and caps that cannot work.
func (s Settings) Check() error {
	var errs []error
	if s.Lifetime < time.Second {
		errs = append(errs, fmt.Errorf("tokens.lifetime is %s; use 1s or more", s.Lifetime))
	}
	if s.MaxLifetime < time.Second {
		errs = append(errs, fmt.Errorf("tokens.max_lifetime is %s; use 1s or more", s.MaxLifetime))
	}
	if s.MaxDevices < 1 || s.MaxDevices > 10_000 {
		errs = append(errs, fmt.Errorf("tokens.max_devices is %d; use 1 to 10000", s.MaxDevices))
	}
	return errors.Join(errs...)
}

// Service issues and checks tokens.
type Service struct {
	db       *database.DB
	mint     mint
	events   *events.Emitter
	settings Settings
	everyone scope.Set

	forValidation, forRefresh *reader
	used                      usage
}

// New returns the service. Every account holds the scopes in everyone.
func New(db *database.DB, key *secrets.Key, emitter *events.Emitter, settings Settings, everyone scope.Set) *Service {
	return &Service{
		db: db, mint: newMint(key), events: emitter, settings: settings, everyone: everyone,
		forValidation: newReader(db, validationColumns, validationTargets, nil),
		forRefresh:    newReader(db, refreshColumns, refreshTargets, nil),
	}
}

// Purge deletes the sessions whose tokens have all expired.
func (s *Service) Purge(ctx context.Context) error { return s.db.Purge(ctx, "sessions", "id") }
