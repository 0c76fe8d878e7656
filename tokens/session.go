package tokens

import (
	"context"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/tokens/scope"
)

// session is a row of sessions, with what validation needs to know of its user.
// Times and the lifetime are in milliseconds.
type session struct {
	id               int64
	userID, deviceID string
	scope            string
	lifetime         int64
	issuedAt         int64
	lastUsedAt       int64

	authHash []byte
	// authPresented is false from a rotation until its auth token is first seen.
	authPresented bool
	// refreshHash is nil if the device declined a refresh token, or it was revoked.
	refreshHash        []byte
	previousHash, salt []byte

	email, heldScope string
	disabled         bool
}

func (s *session) authExpiry() time.Time { return database.Time(s.issuedAt + s.lifetime) }

// loadSessions reads the sessions of concurrent requests in one query. An
// unknown id gives nil. Requests for the same id share a value, and only read it.
func (s *Service) loadSessions(ctx context.Context, ids []int64, out []*session) error {
	return s.db.View(ctx, func(tx *database.Tx) error {
		return tx.Query(`
			SELECT s.id, s.user_id, s.device_id, s.scope, s.lifetime, s.issued_at, s.last_used_at,
				s.auth_hash, s.auth_presented, s.refresh_hash, s.previous_hash, s.salt,
				u.email, u.held_scope, u.disabled_by <> ''
			FROM sessions s JOIN users u ON u.id = s.user_id
			WHERE s.id IN (?...)`, ids).Each(func(row database.Scanner) error {
			var r session
			err := row.Scan(&r.id, &r.userID, &r.deviceID, &r.scope, &r.lifetime, &r.issuedAt, &r.lastUsedAt,
				&r.authHash, &r.authPresented, &r.refreshHash, &r.previousHash, &r.salt,
				&r.email, &r.heldScope, &r.disabled)
			for i, id := range ids {
				if id == r.id {
					out[i] = &r
				}
			}
			return err
		})
	})
}

// liveScope is the session's scope, less what its user has lost since.
func (s *Service) liveScope(row *session) scope.Set {
	return scope.Stored(row.scope).Within(s.everyone.Union(scope.Stored(row.heldScope)))
}

// rowExpiry is when a session can be deleted, or 0 for never.
func (s *Service) rowExpiry(row *session) int64 {
	switch {
	case row.refreshHash == nil:
		return row.issuedAt + row.lifetime
	case s.settings.RefreshLifetime == 0:
		return 0
	}
	return row.issuedAt + max(row.lifetime, s.settings.RefreshLifetime.Milliseconds())
}
