package oauth

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/ids"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/tokens"
)

// revocationTimeout allows for a client with millions of tokens.
const revocationTimeout = 5 * time.Minute

// Register adds a client. A confidential one is returned with its secret, which is not stored.
func (s *Service) Register(ctx context.Context, by string, registration Registration) (Client, error) {
	return s.Save(ctx, "", by, func(_ *database.Tx, c *Client) error {
		c.Registration = registration
		return nil
	})
}

// NewSecret returns a client secret.
func NewSecret() string { return secrets.Random(clientSecretPrefix) }

// Update lets change edit a client's Registration, Active and Secret. If the
// client is switched off, or loses a scope or a grant, its tokens end. A new
// secret ends those that it has for itself.
func (s *Service) Update(ctx context.Context, id string, change func(*Client) error) (Client, error) {
	if _, err := s.Client(id); err != nil {
		return Client{}, err
	}
	return s.Save(ctx, id, "", func(_ *database.Tx, c *Client) error { return change(c) })
}

// Save is Update for the client with that id or, if there is none, for a new
// one, whose Type is still empty. An empty id is replaced by a random one.
func (s *Service) Save(ctx context.Context, id, by string, change func(*database.Tx, *Client) error) (Client, error) {
	if id = cmp.Or(id, ids.New(clientPrefix, s.deps.DB.Now())); !validClientID(id) {
		return Client{}, fault.Invalid("a client's id has up to 100 letters, digits and _ . ~ @ + -")
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), revocationTimeout)
	defer cancel()
	return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (Client, error) {
		tx.Lock("clients")
		found, err := findClients(tx.ORM().Where("id = ?", id))
		if err != nil {
			return Client{}, err
		}
		client := append(found, Client{ID: id, Active: true, CreatedAt: tx.Now, CreatedBy: by})[0]
		// Decoding JSON into the client would write over the lists that it shares with a plain copy.
		before := client
		before.GrantTypes, before.RedirectURIs = slices.Clone(client.GrantTypes), slices.Clone(client.RedirectURIs)
		if err := change(tx, &client); err != nil {
			return Client{}, err
		}
		if len(found) > 0 {
			err = s.replaceClient(tx, before, &client)
		} else {
			err = s.storeClient(tx, &client)
			s.deps.Trail.Record(tx, audit.Event{Kind: audit.ClientSaved, Subject: id, Detail: client.Name})
		}
		return client, err
	})
}

// replaceClient stores a changed client, and ends what the change leaves no ground for.
func (s *Service) replaceClient(tx *database.Tx, before Client, client *Client) error {
	if client.Type != before.Type {
		return fault.Invalid("type cannot be changed; register another client")
	}
	revoked := !client.Active || client.narrows(before.Registration)
	newSecret := client.Secret != "" && !bytes.Equal(s.hash(client.Secret), before.secretHash)
	if revoked || newSecret {
		// A JWT tells its age in seconds, so two revocations are kept a second apart.
		client.revokedAt = max(tx.Now.UnixMilli(), before.revokedAt+time.Second.Milliseconds())
	}
	// Storing comes first: it waits for any token that is being issued, which the rest then finds.
	if err := s.storeClient(tx, client); err != nil {
		return err
	}
	if revoked || client.RedirectURIRegex != before.RedirectURIRegex || !slices.Equal(client.RedirectURIs, before.RedirectURIs) {
		if err := tx.ORM().Where("client_id = ? AND session_id = 0", client.ID).Delete(&codeRow{}).Error; err != nil {
			return err
		}
	}
	if revoked {
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.ClientRevoked, Subject: client.ID, Detail: client.Name})
		return errors.Join(tokens.EndClient(tx, client.ID), tx.ORM().Where("client_id = ?", client.ID).Delete(&consentRow{}).Error)
	}
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.ClientSaved, Subject: client.ID, Detail: client.Name})
	if newSecret {
		return tokens.EndClientsOwn(tx, client.ID)
	}
	return nil
}

func (r *Registration) narrows(before Registration) bool {
	return !r.AllowedScopes.set.Covers(before.AllowedScopes.set) ||
		slices.ContainsFunc([]GrantType{AuthorizationCode, RefreshToken, ClientCredentials}, func(g GrantType) bool { return before.Allows(g) && !r.Allows(g) })
}

func (s *Service) storeClient(tx *database.Tx, c *Client) error {
	if err := c.check(); err != nil {
		return err
	}
	if others, err := findClients(tx.ORM().Where("name = ? AND id <> ?", c.Name, c.ID)); len(others) > 0 || err != nil {
		return cmp.Or(err, fault.Invalid("name is not unique: another client is called %q", c.Name))
	}
	if c.Type == Confidential && c.secretHash == nil && c.Secret == "" {
		c.Secret = NewSecret()
	}
	if c.Secret != "" {
		if c.Type == Public {
			return fault.Invalid("a public client has no secret")
		}
		c.secretHash = s.hash(c.Secret)
	}
	registration, err := json.Marshal(c.Registration)
	if err != nil {
		return err
	}
	var latest int64
	if err := tx.ORM().Raw(selectRevision).Scan(&latest).Error; err != nil {
		return err
	}
	return tx.ORM().Clauses(clause.OnConflict{UpdateAll: true}).Create(&clientRow{
		ID: c.ID, Name: c.Name, SecretHash: c.secretHash, Registration: string(registration), Audience: !c.AudienceFor.set.IsEmpty(),
		Active: c.Active, Revision: latest + 1, RevokedAt: c.revokedAt, CreatedAt: c.CreatedAt.UnixMilli(), CreatedBy: c.CreatedBy,
	}).Error
}
