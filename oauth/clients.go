package oauth

import (
	"cmp"
	"context"
	"encoding/json"
	"regexp"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

const (
	clientPrefix       = "cli_"
	clientSecretPrefix = "postern_cs_"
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
	found, err := findClients(tx.ORM().Where("id = ?", clientID))
	return len(found) == 1 && found[0].Active, err
}

// CheckNotRevoked refuses a client that has been disabled or given a new secret since it was read with the given RevokedAt.
func CheckNotRevoked(tx *database.Tx, clientID string, revokedAt time.Time) error {
	unchanged, err := findClients(tx.ORM().Where("id = ? AND revoked_at = ?", clientID, revokedAt.UnixMilli()))
	if err == nil && len(unchanged) == 0 {
		return errClientChanged
	}
	return err
}

// loadClients serves every request that a client makes, so it spares them GORM.
func (s *Service) loadClients(ctx context.Context, ids []string, out []*Client) error {
	return s.deps.DB.View(ctx, func(tx *database.Tx) error {
		return tx.Query(`SELECT id, secret_hash, registration, active, revision, revoked_at, created_at, created_by
			FROM clients WHERE id IN (?...)`, ids).Each(func(row database.Scanner) error {
			var r clientRow
			if err := row.Scan(&r.ID, &r.SecretHash, &r.Registration, &r.Active, &r.Revision, &r.RevokedAt, &r.CreatedAt, &r.CreatedBy); err != nil {
				return err
			}
			client, err := r.client()
			for i, id := range ids {
				if id == client.ID {
					out[i] = &client
				}
			}
			return err
		})
	})
}

const selectRevision = `SELECT coalesce(max(revision), 0) FROM clients`

// readRevision reads a number that rises with each change to any client.
func readRevision(tx *database.Tx, revision *int64) {
	tx.Query(selectRevision).Later(func(row database.Scanner) error { return row.Scan(revision) })
}

type clientRow struct {
	ID, Name                       string
	SecretHash                     []byte
	Registration                   string
	Audience, Active               bool
	Revision, RevokedAt, CreatedAt int64
	CreatedBy                      string
}

func (clientRow) TableName() string { return "clients" }

func (r clientRow) client() (Client, error) {
	c := Client{
		ID: r.ID, Active: r.Active, CreatedAt: database.Time(r.CreatedAt), CreatedBy: r.CreatedBy,
		secretHash: r.SecretHash, revision: r.Revision, revokedAt: r.RevokedAt,
	}
	err := json.Unmarshal([]byte(r.Registration), &c.Registration)
	return c, err
}

func findClients(query *gorm.DB) ([]Client, error) {
	var rows []clientRow
	err := query.Find(&rows).Error
	clients := make([]Client, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		clients[i], err = rows[i].client()
	}
	return clients, err
}

var errClientChanged = fault.New(fault.Unavailable, "the client has just been changed; try again")

// lockClient keeps the client as it was read until the transaction ends, so
// that nothing is issued which a change to it would have missed.
func lockClient(tx *database.Tx, client Client) error {
	var same []string
	err := tx.ORM().Model(&clientRow{}).Clauses(clause.Locking{Strength: clause.LockingStrengthShare}).
		Where("id = ? AND revision = ?", client.ID, client.revision).Pluck("id", &same).Error
	if err == nil && len(same) == 0 {
		return errClientChanged
	}
	return err
}

// Clients returns up to limit clients whose id sorts after the given one.
func (s *Service) Clients(ctx context.Context, after string, limit int) ([]Client, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]Client, error) {
		return findClients(tx.ORM().Where("id > ?", after).Order("id").Limit(limit))
	})
}
