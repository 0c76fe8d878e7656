package tokens

import (
	"cmp"
	"context"
	"errors"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/internal/database"
)

// Filter says what the Values of a Selection are.
type Filter int

// The filters.
const (
	Everything Filter = iota
	OfDevice
	OfClient
	OfAPIKey
	// OfCredential also picks what does not remember its credential, since that may be one of these.
	OfCredential
)

// Selection picks some or all of what users have been issued.
type Selection struct {
	UserIDs []string
	Filter  Filter
	Values  []string
}

// EndDevices ends both tokens of the selected devices, and returns how many there were.
func EndDevices(tx *database.Tx, which Selection) (int64, error) {
	result := selectSessions(tx, which).Where("client_id = ''").Delete(&sessionRow{})
	return result.RowsAffected, result.Error
}

// EndGrants ends the selected tokens that users have granted to clients.
func EndGrants(tx *database.Tx, which Selection) (int64, error) {
	result := selectSessions(tx, which).Where("client_id <> ''").Delete(&sessionRow{})
	return result.RowsAffected, result.Error
}

// EndRefreshTokens ends the refresh tokens of the selected devices and grants. Their auth tokens live on.
func EndRefreshTokens(tx *database.Tx, which Selection) (int64, error) {
	result := selectSessions(tx, which).Updates(map[string]any{
		"refresh_hash": nil, "previous_hash": nil, "salt": nil, "expires_at": gorm.Expr("issued_at + lifetime"),
	})
	return result.RowsAffected, result.Error
}

func selectSessions(tx *database.Tx, which Selection) *gorm.DB {
	query := sessions(tx).Where("user_id IN ?", which.UserIDs)
	switch which.Filter {
	case OfDevice:
		return query.Where("device_id IN ?", which.Values)
	case OfClient:
		return query.Where("client_id IN ?", which.Values)
	case OfAPIKey:
		return query.Where("api_key_id IN ?", which.Values)
	case OfCredential:
		return query.Where("coalesce(credential, '') IN ?", append([]string{""}, which.Values...))
	}
	return query
}

// EndSession ends the tokens of one session.
func EndSession(tx *database.Tx, session int64) error {
	return sessions(tx).Where("id = ?", session).Delete(&sessionRow{}).Error
}

// EndClient ends all of a client's tokens.
func EndClient(tx *database.Tx, clientID string) error {
	return sessionsOfClient(tx, clientID).Delete(&sessionRow{}).Error
}

// EndClientsOwn ends the tokens that a client has for itself, and not from a user.
func EndClientsOwn(tx *database.Tx, clientID string) error {
	// "user_id IS NULL" could lead the planner to the index by user, and through every client's tokens.
	return sessionsOfClient(tx, clientID).Where("coalesce(user_id, '') = ''").Delete(&sessionRow{}).Error
}

// RevokeAuth ends one auth token, and reports whether it was live. Its refresh token lives on.
func (s *Service) RevokeAuth(ctx context.Context, text string) (bool, error) {
	presented, ok := s.mint.read(authToken, text)
	if !ok {
		return false, nil
	}
	return s.revokeAuth(ctx, presented, "")
}

// RevokeForClient ends a client's auth token or, given its refresh token, the whole grant. Any other text ends nothing.
func (s *Service) RevokeForClient(ctx context.Context, clientID, text string) error {
	if presented, ok := s.mint.read(refreshToken, text); ok {
		return s.db.Transact(ctx, func(tx *database.Tx) error {
			return sessions(tx).Where("id = ? AND client_id = ?", presented.session, clientID).Delete(&sessionRow{}).Error
		})
	}
	presented, ok := s.mint.read(authToken, text)
	if !ok {
		return nil
	}
	_, err := s.revokeAuth(ctx, presented, clientID)
	return err
}

// revokedHash is a hash that no token has.
var revokedHash = []byte{0}

// revokeAuth ends retries too, which would bring the token back.
func (s *Service) revokeAuth(ctx context.Context, presented token, clientID string) (bool, error) {
	return database.Write(ctx, s.db, func(tx *database.Tx) (bool, error) {
		var row sessionRow
		revoked := tx.ORM().Model(&row).Clauses(clause.Returning{Columns: []clause.Column{{Name: "parent_id"}}}).
			Where("id = ? AND auth_hash = ? AND ? IN ('', client_id)", presented.session, presented.hash(), clientID).Update("auth_hash", revokedHash)
		if revoked.RowsAffected == 0 {
			return false, revoked.Error
		}
		return true, errors.Join(
			sessions(tx).Where("id = ?", *cmp.Or(row.ParentID, &presented.session)).Select("previous_hash", "salt").Updates(&sessionRow{}).Error,
			sessions(tx).Where("id = ? AND refresh_hash IS NULL", presented.session).Delete(&sessionRow{}).Error,
		)
	})
}
