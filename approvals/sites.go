package approvals

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"encoding/hex"
	"errors"

	"github.com/postern-id/postern/accounts"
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

	// revokedAt is when the client had last been revoked as it authenticated, in Unix milliseconds.
	revokedAt int64
}

// checkNotRevoked refuses a site that was disabled or given a new secret after it authenticated.
// It takes no lock: a revocation leaves stored requests alone, so it has none to miss.
func (site Site) checkNotRevoked(tx *database.Tx) error {
	var unchanged int64
	err := tx.ORM().Table("clients").Where("id = ? AND revoked_at = ?", site.ClientID, site.revokedAt).Count(&unchanged).Error
	if err == nil && unchanged == 0 {
		return fault.New(fault.Unavailable, "the client has just been changed; try again")
	}
	return err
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
	client, err := s.deps.OAuth.AuthenticateConfidential(given)
	if err != nil {
		return Site{}, err
	}
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (Site, error) { return siteOf(tx, client) })
}

// SiteBySecret returns the one site whose client has the given secret.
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
	site := Site{ClientID: client.ID, revokedAt: client.RevokedAt().UnixMilli()}
	found, err := tx.Query(`SELECT ship FROM ships WHERE client_id = ?`, client.ID).Scan(&site.Ship)
	if !found {
		return site, cmp.Or(err, error(errNoSite))
	}
	return site, nil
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
		added, err := tx.Change(`INSERT INTO ships (ship, client_id) VALUES (?, ?) ON CONFLICT DO NOTHING`, ship, clientID)
		if added == 0 {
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
		err = tx.Query(`SELECT client_id, ship, (SELECT max(life) FROM ship_keys WHERE ship_keys.ship = ships.ship)
			FROM ships WHERE client_id > ? ORDER BY client_id LIMIT ?`, after, limit).Each(func(found database.Scanner) error {
			var site SiteKey
			err := found.Scan(&site.ClientID, &site.Ship, &site.Life)
			sites = append(sites, site)
			return err
		})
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
		return withdrawVerdicts(tx, clientID)
	})
	return key, err
}

// withdrawVerdicts leaves a site's pending requests for finishChecks to judge anew.
func withdrawVerdicts(tx *database.Tx, clientID string) error {
	var rows []row
	err := tx.ORM().Where("pending AND verdict <> ? AND client_id = ?", Checking, clientID).Find(&rows).Error
	for _, r := range rows {
		tx.Exec(`UPDATE approval_requests SET verdict = ? WHERE id = ?`, string(Checking), r.ID)
		r.log(tx, verdictEvent)
	}
	return err
}

// Proof returns the proof that a site speaks for a domain.
func (s *Service) Proof(ctx context.Context, site Site, turf string) (attest.Proof, error) {
	turf, err := attest.ParseTurf(turf)
	if err != nil {
		return attest.Proof{}, err
	}
	return s.deps.Registry.Proof(ctx, site.Ship, turf)
}

// Lookup finds the user whom a call is about.
type Lookup func(*database.Tx) (accounts.User, error)

// UserShip is the name by which sites can address a user. It is empty if they have none.
type UserShip struct {
	Ship string `json:"ship"`
}

// ShipOf returns a user's ship name.
func (s *Service) ShipOf(ctx context.Context, find Lookup) (UserShip, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (name UserShip, err error) {
		user, err := find(tx)
		if err == nil {
			_, err = tx.Query(`SELECT ship FROM ships WHERE user_id = ?`, user.ID).Scan(&name.Ship)
		}
		return name, err
	})
}

// NameShip gives a user a ship name by which sites can address them, or none if it is empty.
func (s *Service) NameShip(ctx context.Context, find Lookup, ship string) (err error) {
	if ship != "" {
		if ship, err = attest.ParseShip(ship); err != nil {
			return err
		}
	}
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		user, err := find(tx)
		if err != nil {
			return err
		}
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.ShipNamed, UserID: user.ID, Detail: ship})
		if tx.Exec(`DELETE FROM ships WHERE user_id = ?`, user.ID); ship == "" {
			return nil
		}
		if added, err := tx.Change(`INSERT INTO ships (ship, user_id) VALUES (?, ?) ON CONFLICT DO NOTHING`, ship, user.ID); added == 0 {
			return cmp.Or(err, error(fault.New(fault.Conflict, "the ship %s is taken", ship)))
		}
		return nil
	})
}

// addressee returns the id of the enabled user whom a request names, or "".
func addressee(tx *database.Tx, name string) (string, error) {
	var user accounts.User
	addr, err := accounts.ParseAddress(name)
	if err == nil {
		user, _, err = accounts.ByAddress(tx, addr)
	} else if _, err = tx.Query(`SELECT coalesce(user_id, '') FROM ships WHERE ship = ?`, name).Scan(&user.ID); user.ID != "" {
		user, err = accounts.Get(tx, user.ID)
	}
	if user.Disabled() {
		return "", err
	}
	return user.ID, err
}
