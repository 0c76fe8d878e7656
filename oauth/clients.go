package oauth

import (
	"cmp"
	"context"
	"encoding/json"
	"regexp"
	"slices"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

const (
	clientPrefix       = "cli_"
	clientSecretPrefix = "postern_cs_"

	selectRevision = `SELECT coalesce(max(revision), 0) FROM clients`
	selectClients  = `SELECT id, secret_hash, registration, active, revision, revoked_at, created_at, created_by FROM clients `
)

// validClientID allows the ids that administrators choose, as long as they are safe in a URL, a scope and JSON.
var validClientID = regexp.MustCompile(`^[\w.~@+-]{1,100}$`).MatchString

var errNoClient = fault.New(fault.NotFound, "there is no client with that id")

// Client is a registered application or service.
type Client struct {
	ID string `json:"client_id"`
	Registration
	// Secret is set only when it has just been made.
	Secret    string    `json:"client_secret,omitzero"`
	Active    bool      `json:"active"`
	CreatedAt time.Time `json:"created_at"`
	CreatedBy string    `json:"created_by"`

	secretHash          []byte
	revision, revokedAt int64
}

// RevokedAt is when the client's own tokens were last ended. One that carries its own proof must be later than that.
func (c Client) RevokedAt() time.Time { return database.Time(c.revokedAt) }

// Client returns the client with the given id, active or not.
func (s *Service) Client(id string) (Client, error) {
	if !validClientID(id) {
		return Client{}, errNoClient
	}
	client, err := s.clients.Do(id)
	if client == nil {
		return Client{}, cmp.Or(err, error(errNoClient))
	}
	return *client, nil
}

// Active reports whether a client exists and has not been disabled.
func Active(tx *database.Tx, clientID string) (bool, error) {
	found, err := queryClients(tx, `WHERE id = ?`, clientID)
	return len(found) == 1 && found[0].Active, err
}

func (s *Service) loadClients(ctx context.Context, ids []string, out []*Client) error {
	return s.deps.DB.View(ctx, func(tx *database.Tx) error {
		found, err := queryClients(tx, `WHERE id IN (?...)`, ids)
		for i, id := range ids {
			if at := slices.IndexFunc(found, func(c Client) bool { return c.ID == id }); at >= 0 {
				out[i] = &found[at]
			}
		}
		return err
	})
}

func queryClients(tx *database.Tx, where string, args ...any) (clients []Client, err error) {
	err = tx.Query(selectClients+where, args...).Each(func(row database.Scanner) error {
		var c Client
		var registration []byte
		var createdAt int64
		if err := row.Scan(&c.ID, &c.secretHash, &registration, &c.Active, &c.revision, &c.revokedAt, &createdAt, &c.CreatedBy); err != nil {
			return err
		}
		c.CreatedAt = database.Time(createdAt)
		err := json.Unmarshal(registration, &c.Registration)
		clients = append(clients, c)
		return err
	})
	return clients, err
}

// holdClient keeps the client as it was read until the transaction ends, so
// that nothing is issued which a change to it would have missed.
func holdClient(tx *database.Tx, client Client) error {
	same, err := tx.Query(`SELECT 1 FROM clients WHERE id = ? AND revision = ? FOR SHARE`, client.ID, client.revision).Scan(new(int))
	if err == nil && !same {
		return fault.New(fault.Unavailable, "the client has just been changed; try again")
	}
	return err
}

// Clients returns up to limit clients whose id sorts after the given one.
func (s *Service) Clients(ctx context.Context, after string, limit int) ([]Client, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]Client, error) {
		return queryClients(tx, `WHERE id > ? ORDER BY id LIMIT ?`, after, limit)
	})
}
