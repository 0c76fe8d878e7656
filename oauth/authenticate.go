package oauth

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"net/url"
	"sync"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
)

var errBadClient = fault.New(fault.InvalidClient, "the client id or secret is wrong, or the client is not active")

// Credentials are what a client presents. A public client has no secret.
type Credentials struct{ ID, Secret string }

// Authenticate returns the active client that the credentials are those of.
// They count both as they are and URL-decoded, since libraries differ on
// whether they encode them for Basic authentication.
func (s *Service) Authenticate(given Credentials) (Client, error) {
	client, err := s.authenticate(given)
	id, idErr := url.QueryUnescape(given.ID)
	secret, secretErr := url.QueryUnescape(given.Secret)
	if decoded := (Credentials{id, secret}); errors.Is(err, errBadClient) && idErr == nil && secretErr == nil && decoded != given {
		return s.authenticate(decoded)
	}
	return client, err
}

func (s *Service) authenticate(given Credentials) (Client, error) {
	client, err := s.Client(given.ID)
	switch {
	case err != nil && !errors.Is(err, errNoClient):
		return Client{}, err
	case client.Active && client.Type == Public && given.Secret == "":
	case client.Active && hmac.Equal(client.secretHash, s.hash(given.Secret)):
	default:
		return Client{}, errBadClient
	}
	return client, nil
}

// AuthenticateConfidential is Authenticate for what a public client may not do.
func (s *Service) AuthenticateConfidential(given Credentials) (Client, error) {
	client, err := s.Authenticate(given)
	if err == nil && client.Type != Confidential {
		return Client{}, fault.New(fault.InvalidClient, "only a confidential client can do this")
	}
	return client, err
}

// ClientBySecret returns the active client that has a secret, for a protocol
// that sends no id. A secret that two clients were given is neither's.
func (s *Service) ClientBySecret(ctx context.Context, secret string) (Client, error) {
	found, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]Client, error) {
		return queryClients(tx, `WHERE secret_hash = ? AND active`, s.hash(secret))
	})
	if len(found) != 1 {
		return Client{}, cmp.Or(err, error(errBadClient))
	}
	return found[0], nil
}

// Introspect validates an access token for a confidential client.
//
// That takes one query, not two: credentials that have passed need not be
// looked up again for as long as the query shows that no client has changed.
func (s *Service) Introspect(given Credentials, token string) (tokens.Identity, error) {
	who, revision, verdict := s.watcher(token)
	fingerprint := sha256.Sum256([]byte(given.ID + "\x00" + given.Secret))
	if verdict == nil && s.verified.has(fingerprint, revision) {
		return who, nil
	}
	if _, err := s.AuthenticateConfidential(given); err != nil {
		return tokens.Identity{}, err
	}
	if verdict == nil {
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
