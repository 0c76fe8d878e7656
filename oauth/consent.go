package oauth

import (
	"cmp"
	"context"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/tokens/scope"
)

// Application is a client that a user has authorised.
type Application struct {
	ClientID string    `json:"client_id"`
	Name     string    `json:"name"`
	Scope    scope.Set `json:"scope"`
	Since    time.Time `json:"since"`
}

func consentOf(tx *database.Tx, userID, clientID string) (scope.Set, bool, error) {
	var given string
	found, err := tx.Query(`SELECT scope FROM consents WHERE user_id = ? AND client_id = ?`, userID, clientID).Scan(&given)
	return scope.Stored(given), found, err
}

func (s *Service) recordConsent(tx *database.Tx, userID, clientID string, granted scope.Set) error {
	given, found, err := consentOf(tx, userID, clientID)
	if err != nil || userID == "" || found && given.Covers(granted) {
		return err
	}
	// A consent that would outgrow a list of scopes starts afresh.
	all, err := scope.Parse(given.Union(granted).String())
	if err != nil {
		all = granted
	}
	tx.Exec(`INSERT INTO consents (user_id, client_id, scope, created_at) VALUES (?, ?, ?, ?)
		ON CONFLICT (user_id, client_id) DO UPDATE SET scope = excluded.scope`, userID, clientID, all.String(), tx.Now.UnixMilli())
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.ClientAuthorized, UserID: userID, Subject: clientID, Detail: granted.String()})
	return nil
}

// Applications returns the clients that a user has authorised, by name.
func (s *Service) Applications(ctx context.Context, userID string) ([]Application, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]Application, error) {
		var rows []struct {
			ClientID, Name, Scope string
			CreatedAt             int64
		}
		err := tx.ORM().Table("consents").Select("client_id, name, scope, consents.created_at").
			Joins("JOIN clients ON clients.id = client_id").Where("user_id = ?", userID).Order("name").Find(&rows).Error
		applications := make([]Application, len(rows))
		for i, row := range rows {
			applications[i] = Application{row.ClientID, row.Name, scope.Stored(row.Scope), database.Time(row.CreatedAt)}
		}
		return applications, err
	})
}

// Disconnect withdraws a user's consent to a client, and ends the tokens and codes that came from it.
func (s *Service) Disconnect(ctx context.Context, userID, clientID string) error {
	if !validClientID(clientID) {
		return errNoClient
	}
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		lockGrants(tx, userID)
		if deleted, err := tx.Change(`DELETE FROM consents WHERE user_id = ? AND client_id = ?`, userID, clientID); deleted == 0 {
			return cmp.Or(err, error(errNoClient))
		}
		tx.Exec(`DELETE FROM oauth_codes WHERE user_id = ? AND client_id = ?`, userID, clientID)
		s.deps.Tokens.EndGrants(tx, userID, clientID)
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.ClientRevoked, UserID: userID, Subject: clientID})
		return nil
	})
}

// RevokeUser ends all of a user's API keys, codes, consents and tokens. The account stays enabled.
func (s *Service) RevokeUser(ctx context.Context, userID string) error {
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		if _, err := accounts.Get(tx, userID); err != nil {
			return err
		}
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.SignedOut, UserID: userID, Detail: "all devices, applications and API keys"})
		return s.EndUser(tx, userID)
	})
}

// EndUser is RevokeUser as part of a larger change.
func (s *Service) EndUser(tx *database.Tx, userID string) error {
	lockGrants(tx, userID)
	tx.Exec(`UPDATE api_keys SET active = FALSE WHERE user_id = ?`, userID)
	tx.Exec(`DELETE FROM oauth_codes WHERE user_id = ?`, userID)
	tx.Exec(`DELETE FROM consents WHERE user_id = ?`, userID)
	return s.deps.Tokens.EndAll(tx, userID)
}
