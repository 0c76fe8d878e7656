package tokens

import (
	"context"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/tokens/scope"
)

// session is a row of sessions. Times and the lifetime are in milliseconds.
type session struct {
	id                    int64
	userID, deviceID      string
	clientID              string
	scope                 string
	lifetime              int64
	issuedAt, refreshedAt int64
	lastUsedAt            int64
	// These two are copies of the user's, which a trigger keeps true.
	email, heldScope string

	narrowed bool
	proof    Proof

	authHash []byte
	// authPresented is false from a rotation until its auth token is first seen.
	authPresented bool
	// refreshHash is nil if the device declined a refresh token, or it was revoked.
	refreshHash        []byte
	previousHash, salt []byte

	// watched is the number that a Watcher read just before the row.
	watched int64
}

func (s *session) authExpiry() time.Time { return database.Time(s.issuedAt + s.lifetime) }

// reader reads the sessions of concurrent requests in one query. An unknown id
// gives nil. Requests for the same id share a value, and only read it.
type reader = database.Merger[int64, *session]

// newReader returns a reader of the columns that everyone needs, and of the given further ones. Watch may be nil.
func newReader(db *database.DB, columns string, into func(*session) []any, watch Watched) *reader {
	query := `SELECT s.id, coalesce(user_id, ''), device_id, client_id, scope, held_scope, lifetime, issued_at, auth_presented, ` +
		proofColumns + `, ` + columns
	if db.Postgres() {
		query += ` FROM sessions s WHERE id IN (?...)`
	} else {
		query += ` FROM json_each(?) CROSS JOIN sessions s ON s.id = value` // For IN, SQLite would first build an index of the list.
	}
	return database.NewMerger(func(ctx context.Context, ids []int64, out []*session) error {
		var r session
		targets := append([]any{
			&r.id, &r.userID, &r.deviceID, &r.clientID, &r.scope, &r.heldScope, &r.lifetime, &r.issuedAt, &r.authPresented,
			&r.proof.AuthTime, (*string)(&r.proof.AMR),
		}, into(&r)...)
		return db.View(ctx, func(tx *database.Tx) error {
			if watch != nil {
				watch(tx, &r.watched)
			}
			return tx.Query(query, ids).Each(func(row database.Scanner) error {
				err := row.Scan(targets...)
				found := new(r)
				for i, id := range ids {
					if id == r.id {
						out[i] = found
					}
				}
				return err
			})
		})
	})
}

// liveScope is the session's scope, less what its user has lost since. When a
// client loses a scope, its sessions end.
func (s *Service) liveScope(row *session) scope.Set {
	granted, held := scope.Stored(row.scope), s.everyone.Union(scope.Stored(row.heldScope))
	switch {
	case row.userID == "":
		return granted
	case row.clientID != "":
		return granted.Within(held.Union(scope.Identity()))
	}
	return granted.Within(held)
}

// rowExpiry is when a session can be deleted, or 0 for never.
func (s *Service) rowExpiry(row *session) int64 {
	switch {
	case row.refreshHash == nil:
		return row.issuedAt + row.lifetime
	case s.settings.RefreshLifetime == 0:
		return 0
	}
	return row.refreshedAt + max(row.lifetime, s.settings.RefreshLifetime.Milliseconds())
}
