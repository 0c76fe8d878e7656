// Package oauth is OAuth 2.0 and OpenID Connect on Postern's own accounts, scopes and tokens.
//
// It owns clients, consents, authorization codes, API keys and ID tokens. Every
// grant goes through Service.Token, so none can skip authenticating the client
// or checking the scope.
package oauth

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/keys"
)

// Settings govern the provider.
type Settings struct {
	Enabled       bool          `key:"enabled"`
	TokenLifetime time.Duration `key:"token_lifetime"`
	// APIKeyLifetime is both the default and the maximum.
	APIKeyLifetime time.Duration `key:"api_key_lifetime"`
	// KeyRotation is the age at which a signing key is replaced; 0 is never.
	KeyRotation time.Duration `key:"key_rotation"`
}

// Defaults give access tokens an hour.
func Defaults() Settings {
	const day = 24 * time.Hour
	return Settings{Enabled: true, TokenLifetime: time.Hour, APIKeyLifetime: 365 * day, KeyRotation: 90 * day}
}

// Check refuses lifetimes that cannot work.
func (s Settings) Check() error {
	switch {
	case s.TokenLifetime < time.Second || s.TokenLifetime > 30*24*time.Hour:
		return fmt.Errorf("oauth.token_lifetime is %s; use 1s to 30d", s.TokenLifetime)
	case s.APIKeyLifetime < time.Second:
		return fmt.Errorf("oauth.api_key_lifetime is %s; use 1s or more", s.APIKeyLifetime)
	case s.KeyRotation != 0 && s.KeyRotation < 24*time.Hour:
		return fmt.Errorf("oauth.key_rotation is %s; use 1d or more, or 0s for never", s.KeyRotation)
	}
	return nil
}

// Deps are the parts that the provider joins.
type Deps struct {
	DB     *database.DB
	Key    *secrets.Key
	Tokens *tokens.Service
	Keys   *keys.Ring
	Trail  *audit.Trail
	// Guesses limits the wrong guesses at secrets that an administrator chose.
	Guesses *budget.Guesses
	// Issuer returns the public URL, which may be known only once the port is open.
	Issuer func() string
}

// Service is the provider.
type Service struct {
	deps     Deps
	settings Settings
	key      *secrets.Key
	clients  *database.Merger[string, *Client]
	watcher  tokens.Watcher
	verified verifiedClients
}

// New returns the provider.
func New(deps Deps, settings Settings) *Service {
	s := &Service{deps: deps, settings: settings, key: deps.Key.Derive("oauth secrets"), watcher: deps.Tokens.Watch(readRevision)}
	s.clients = database.NewMerger(s.loadClients)
	return s
}

// Issuer returns the URL that names this provider.
func (s *Service) Issuer() string { return s.deps.Issuer() }

// Maintain deletes expired codes, and replaces the signing key when it is due.
func (s *Service) Maintain(ctx context.Context) error {
	return errors.Join(s.deps.DB.Purge(ctx, "oauth_codes", "hash"), s.deps.Keys.Maintain(ctx, s.settings.KeyRotation))
}

// hash is keyed, because an administrator may have chosen a client's secret.
func (s *Service) hash(secret string) []byte { return s.key.Sum([]byte(secret)) }
