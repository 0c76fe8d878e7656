package approvals

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"encoding/hex"
	"errors"
	"time"

	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/oauth"
)

// Site is a confidential client with a ship name and a key.
type Site struct {
	ClientID string `json:"client_id"`
	Ship     string `json:"ship"`

	// revokedAt is when the client had last been revoked as it authenticated.
	revokedAt time.Time
}

// checkNotRevoked refuses a site that was disabled or given a new secret after it authenticated.
// It takes no lock: a revocation leaves stored requests alone, so it has none to miss.
func (site Site) checkNotRevoked(tx *database.Tx) error {
	return oauth.CheckNotRevoked(tx, site.ClientID, site.revokedAt)
}

// SiteKey is a site and the revision of its key.
type SiteKey struct {
	Site
	Life int `json:"life"`
}

// PublicKey is the Ed25519 key of a site that signs its own proofs.
type PublicKey ed25519.PublicKey

// UnmarshalText reads the key in hexadecimal.
func (k *PublicKey) UnmarshalText(text []byte) (err error) {
	if *k, err = hex.DecodeString(string(text)); err != nil || len(*k) != ed25519.PublicKeySize {
		return fault.Invalid("public_key must be an Ed25519 key: 64 hexadecimal digits")
	}
	return nil
}

var errNoSite = fault.New(fault.Forbidden, "this client is not registered as a site")

// Authenticate returns the site that has the given credentials.
func (s *Service) Authenticate(ctx context.Context, given oauth.Credentials) (Site, error) {
	client, err := s.deps.OAuth.AuthenticateConfidential(ctx, given)
	if err != nil {
		return Site{}, err
	}
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (Site, error) { return siteOf(tx, client) })
}

// LogIn is Authenticate for a protocol that sends only a secret, which can be read in several ways. It also returns the reading that passed.
func (s *Service) LogIn(ctx context.Context, network string, readings []string) (Site, string, error) {
	secret, err := s.deps.OAuth.AuthenticateBySecret(ctx, network, readings)
	if err != nil {
		return Site{}, "", err
	}
	site, err := s.SiteBySecret(ctx, secret)
	return site, secret, err
}

// SiteBySecret returns the one site whose client has a secret that has passed LogIn before.
func (s *Service) SiteBySecret(ctx context.Context, secret string) (Site, error) {
	client, err := s.deps.OAuth.ClientBySecret(ctx, secret)
	if err != nil {
		return Site{}, err
	}
	site, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) (Site, error) { return siteOf(tx, client) })
	if errors.Is(err, errNoSite) {
		return site, fault.New(fault.InvalidClient, "%v", err)
	}
	return site, err
}

func siteOf(tx *database.Tx, client oauth.Client) (Site, error) {
	ship, err := findShip(tx, "client_id", client.ID)
	if err != nil || ship.Ship == "" {
		return Site{}, cmp.Or(err, error(errNoSite))
	}
	return Site{ClientID: client.ID, Ship: ship.Ship, revokedAt: client.RevokedAt()}, nil
}

// AddSite makes a confidential client a site, with its first key. A site keeps
// its ship name for good, because its proofs name it. With no public key, Postern makes the key.
func (s *Service) AddSite(ctx context.Context, clientID, ship string, public PublicKey) (SiteKey, error) {
	client, err := s.deps.OAuth.Client(clientID)
	if err != nil {
		return SiteKey{}, err
	}
	if client.Type != oauth.Confidential {
		return SiteKey{}, fault.Invalid("a site must be a confidential client")
	}
	if ship, err = attest.ParseShip(ship); err != nil {
		return SiteKey{}, err
	}
	return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (SiteKey, error) {
		if added, err := addShip(tx, shipRow{Ship: ship, ClientID: &clientID}); !added {
			return SiteKey{}, cmp.Or(err, error(fault.New(fault.Conflict, "the ship %s is taken, or the client is a site already", ship)))
		}
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.ShipNamed, Subject: clientID, Detail: ship})
		life, err := s.deps.Registry.AddKey(tx, ship, ed25519.PublicKey(public))
		return SiteKey{Site{ClientID: clientID, Ship: ship}, life}, err
	})
}

// Sites returns up to limit sites whose client id sorts after the given one.
func (s *Service) Sites(ctx context.Context, after string, limit int) ([]SiteKey, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (sites []SiteKey, err error) {
		err = tx.ORM().Model(&shipRow{}).Select("client_id, ship, (SELECT max(life) FROM ship_keys WHERE ship_keys.ship = ships.ship) AS life").
			Where("client_id > ?", after).Order("client_id").Limit(limit).Find(&sites).Error
		return sites, err
	})
}

// ReplaceKey gives a site's key its next life. Its manifests count as outdated
// until they have new proofs, so its pending requests are checked again.
func (s *Service) ReplaceKey(ctx context.Context, clientID string, public PublicKey) (key SiteKey, err error) {
	client, err := s.deps.OAuth.Client(clientID)
	if err != nil {
		return key, err
	}
	err = s.write(ctx, func(tx *database.Tx) (err error) {
		if key.Site, err = siteOf(tx, client); errors.Is(err, errNoSite) {
			return fault.New(fault.NotFound, "%v", err)
		} else if err != nil {
			return err
		}
		if key.Life, err = s.deps.Registry.AddKey(tx, key.Ship, ed25519.PublicKey(public)); err != nil {
			return err
		}
		return resetVerdicts(tx, clientID)
	})
	return key, err
}

// Proof returns the proof that a site speaks for a domain.
func (s *Service) Proof(ctx context.Context, site Site, turf string) (attest.Proof, error) {
	turf, err := attest.ParseTurf(turf)
	if err != nil {
		return attest.Proof{}, err
	}
	return s.deps.Registry.Proof(ctx, site.Ship, turf)
}
