package oauth

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/tokens"
)

var errBadClient = fault.New(fault.InvalidClient, "the client id or secret is wrong, or the client is not active")

// Credentials are what a client presents. A public client has no secret.
type Credentials struct {
	ID, Secret string
	// Network names whose budget a wrong guess spends.
	Network string
}

// guessable reports whether a secret could be one that an administrator chose. Only those have
// a budget, so a client with a generated secret is never held up by someone else's guesses.
func guessable(secret string) bool {
	return secret != "" && !secrets.IsRandom(clientSecretPrefix, secret)
}

// Authenticate returns the active client that the credentials are those of.
func (s *Service) Authenticate(ctx context.Context, given Credentials) (Client, error) {
	// Libraries differ on whether they URL-encode for Basic authentication. No id has a character that needs decoding.
	if id, err := url.PathUnescape(given.ID); err == nil {
		given.ID = id
	}
	client, err := s.Client(given.ID)
	if err != nil && !errors.Is(err, errNoClient) {
		return Client{}, err
	}
	compare := func() (bool, error) { return client.Active && s.isSecretOf(client, given.Secret), nil }
	var right bool
	if guessable(given.Secret) {
		guess := budget.Guess{Network: given.Network, Target: given.ID + " " + string(client.secretHash), Digest: string(s.hash(given.ID + " " + given.Secret))}
		right, err = s.deps.Guesses.Try(ctx, guess, compare)
	} else {
		right, err = compare()
	}
	if !right {
		return Client{}, cmp.Or(err, error(errBadClient))
	}
	return client, nil
}

// isSecretOf takes the secret both as it is and URL-decoded.
func (s *Service) isSecretOf(client Client, secret string) bool {
	if client.Type == Public {
		return secret == ""
	}
	if hmac.Equal(client.secretHash, s.hash(secret)) {
		return true
	}
	decoded, err := url.QueryUnescape(secret)
	return err == nil && hmac.Equal(client.secretHash, s.hash(decoded))
}

// AuthenticateConfidential is Authenticate for what a public client may not do.
func (s *Service) AuthenticateConfidential(ctx context.Context, given Credentials) (Client, error) {
	client, err := s.Authenticate(ctx, given)
	if err == nil && client.Type != Confidential {
		return Client{}, fault.New(fault.InvalidClient, "only a confidential client can do this")
	}
	return client, err
}

// AuthenticateBySecret is Authenticate for a protocol that sends no id, and whose
// secret can be read in several ways. It returns the reading that passed.
func (s *Service) AuthenticateBySecret(ctx context.Context, network string, readings []string) (secret string, err error) {
	compare := func(readings []string) (bool, error) {
		for _, secret = range readings {
			if _, err := s.ClientBySecret(ctx, secret); !errors.Is(err, errBadClient) {
				return err == nil, err
			}
		}
		return false, nil
	}
	right, err := compare(slices.DeleteFunc(slices.Clone(readings), guessable))
	if !right && err == nil && slices.ContainsFunc(readings, guessable) {
		guess := budget.Guess{Network: network, Target: "any client", Digest: string(s.hash(strings.Join(readings, " ")))}
		right, err = s.deps.Guesses.Try(ctx, guess, func() (bool, error) { return compare(readings) })
	}
	if !right {
		return "", cmp.Or(err, error(errBadClient))
	}
	return secret, nil
}

// ClientBySecret returns the active client that has a secret which has passed
// AuthenticateBySecret before. A secret that two clients were given is neither's.
func (s *Service) ClientBySecret(ctx context.Context, secret string) (Client, error) {
	found, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]Client, error) {
		return findClients(tx.ORM().Where("secret_hash = ? AND active", s.hash(secret)))
	})
	if len(found) != 1 {
		return Client{}, cmp.Or(err, error(errBadClient))
	}
	return found[0], nil
}

// Introspect validates an access token for a confidential client.
//
// That takes one round trip, not two: a generated secret that has passed need not
// be looked up again for as long as no client has changed. A chosen one is not
// remembered, since that would answer guesses that the budget refuses.
func (s *Service) Introspect(ctx context.Context, given Credentials, token string) (tokens.Identity, error) {
	who, revision, verdict := s.watcher(token)
	fingerprint := sha256.Sum256([]byte(given.ID + "\x00" + given.Secret))
	if verdict == nil && s.verified.has(fingerprint, revision) {
		return who, nil
	}
	if _, err := s.AuthenticateConfidential(ctx, given); err != nil {
		return tokens.Identity{}, err
	}
	if verdict == nil && !guessable(given.Secret) {
		s.verified.add(fingerprint, revision)
	}
	return who, verdict
}

// verifiedClients remembers credentials, each with a revision of the clients that was read before they passed.
type verifiedClients struct {
	mu        sync.RWMutex
	revisions map[[sha256.Size]byte]int64
}

const maxVerified = 4096

func (v *verifiedClients) has(fingerprint [sha256.Size]byte, revision int64) bool {
	v.mu.RLock()
	defer v.mu.RUnlock()
	known, ok := v.revisions[fingerprint]
	return ok && known == revision
}

func (v *verifiedClients) add(fingerprint [sha256.Size]byte, revision int64) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if len(v.revisions)%maxVerified == 0 {
		v.revisions = map[[sha256.Size]byte]int64{}
	}
	v.revisions[fingerprint] = revision
}
