package tokens

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

const (
	// Forever is the lifetime of a client's own token that does not expire. The maximum does not apply to it.
	Forever = 200 * year
	// maxLasting is how many of those one client has. One more ends the one that was used longest ago.
	maxLasting = 1000
	// maxNarrower is how many auth tokens of narrower scopes one grant has at a time.
	maxNarrower = 20
)

// Grant is what an OAuth client has been authorised to have. The caller has checked the scope.
type Grant struct {
	ClientID string
	// UserID is empty if the client acts for itself. APIKeyID is the key that the user authorised it with, if any.
	UserID, APIKeyID string
	Scope            scope.Set
	Lifetime         time.Duration
	Refresh          bool
}

// IssueToClient opens a session for a client. The cap on devices applies to a user's grants to each client.
func (s *Service) IssueToClient(tx *database.Tx, g Grant) Pair {
	if g.Lifetime == Forever {
		tx.Exec(`DELETE FROM sessions WHERE id IN (SELECT id FROM sessions WHERE client_id = ? AND client_id <> '' AND lifetime = ?
			ORDER BY last_used_at DESC LIMIT 10000 OFFSET ?)`, g.ClientID, Forever.Milliseconds(), maxLasting-1)
	} else {
		g.Lifetime = min(g.Lifetime, s.settings.MaxLifetime)
	}
	return s.open(tx, opening{
		userID: g.UserID, clientID: g.ClientID, apiKeyID: g.APIKeyID, device: Device{CreatedAt: tx.Now},
		scope: g.Scope, narrowed: true, lifetime: g.Lifetime, refresh: g.Refresh,
	})
}

// RefreshClient trades a client's refresh token. A grant has one auth token for
// each scope that it was asked for, and only the one for the wanted scope is
// replaced. An empty scope is the whole grant.
func (s *Service) RefreshClient(ctx context.Context, clientID, text string, wanted scope.Set) (Pair, error) {
	owns := func(row *session) bool { return row.clientID == clientID }
	return s.refresh(ctx, text, owns, func(row session, spent token, retry bool, now time.Time) (Pair, bool, error) {
		if missing := s.liveScope(&row).Missing(wanted); !missing.IsEmpty() {
			return Pair{}, false, fault.New(fault.InvalidScope, "the grant does not include the scope %q", missing)
		}
		whole := wanted.IsEmpty() || wanted.Covers(scope.Stored(row.scope))
		if whole && !retry {
			return s.renew(row, spent, false, now)
		}
		var pair Pair
		err := s.db.Transact(ctx, func(tx *database.Tx) (err error) {
			pair, err = s.renewOne(tx, row, spent, retry, wanted, whole)
			return err
		})
		return pair, pair.AuthToken != "", err
	})
}

// renewOne rotates the refresh token, unless this is a retry, and writes the
// auth token for one scope, which a retry may have changed. It returns no pair
// if the session has moved on.
func (s *Service) renewOne(tx *database.Tx, row session, spent token, retry bool, wanted scope.Set, whole bool) (Pair, error) {
	current := row.refreshHash
	refresh, salt := s.rotate(&row, spent, retry, tx.Now)
	// The first use of a narrower token is not watched for, so its retries end with the window.
	changed, err := tx.Change(`UPDATE sessions SET refresh_hash = ?, previous_hash = ?, salt = ?, refreshed_at = ?, last_used_at = ?,
		expires_at = ?, auth_presented = auth_presented OR ? WHERE id = ? AND refresh_hash = ?`,
		row.refreshHash, row.previousHash, row.salt, row.refreshedAt, tx.Now.UnixMilli(), s.rowExpiry(&row), !whole, row.id, current)
	if err != nil || changed == 0 {
		return Pair{}, err
	}
	row.issuedAt = row.refreshedAt
	if whole {
		auth := s.mint.successor(authToken, spent, salt)
		tx.Exec(`UPDATE sessions SET auth_hash = ?, issued_at = ? WHERE id = ?`, auth.hash(), row.issuedAt, row.id)
		return s.pair(&row, s.liveScope(&row), auth, refresh, tx.Now), nil
	}
	sorted := strings.Join(slices.Sorted(slices.Values(wanted.Words())), " ")
	auth := s.mint.successor(authToken, spent, slices.Concat(salt, []byte(sorted)))
	auth.session = s.mint.narrowerID(row.id, sorted)
	tx.Exec(`DELETE FROM sessions WHERE id = ? OR id IN (
		SELECT id FROM sessions WHERE parent_id = ? AND id <> ? ORDER BY issued_at DESC LIMIT 10000 OFFSET ?)`,
		auth.session, row.id, auth.session, maxNarrower-1)
	tx.Exec(`INSERT INTO sessions (id, scope, auth_hash, expires_at, narrowed, auth_presented, parent_id, user_id, email, held_scope,
			client_id, api_key_id, device_id, device_name, lifetime, issued_at, refreshed_at, created_at, last_used_at)
		SELECT ?, ?, ?, ?, TRUE, TRUE, s.id, u.id, u.email, u.held_scope,
			client_id, api_key_id, '', '', lifetime, refreshed_at, refreshed_at, refreshed_at, refreshed_at
		FROM sessions s JOIN users u ON u.id = s.user_id WHERE s.id = ? AND u.disabled_by = '' FOR SHARE`,
		auth.session, sorted, auth.hash(), row.issuedAt+row.lifetime, row.id)
	return s.pair(&row, wanted, auth, refresh, tx.Now), nil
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
		_, err := s.db.Change(ctx, `DELETE FROM sessions WHERE id = ? AND client_id = ?`, presented.session, clientID)
		return err
	}
	presented, ok := s.mint.read(authToken, text)
	if !ok {
		return nil
	}
	_, err := s.revokeAuth(ctx, presented, clientID)
	return err
}

// revokeAuth leaves a hash that no token has. It ends retries too, which would bring the token back.
func (s *Service) revokeAuth(ctx context.Context, presented token, clientID string) (bool, error) {
	return database.Write(ctx, s.db, func(tx *database.Tx) (bool, error) {
		var parent int64
		found, err := tx.Query(`UPDATE sessions SET auth_hash = ? WHERE id = ? AND auth_hash = ? AND ? IN ('', client_id) RETURNING coalesce(parent_id, id)`,
			[]byte{0}, presented.session, presented.hash(), clientID).Scan(&parent)
		if found {
			tx.Exec(`UPDATE sessions SET previous_hash = NULL, salt = NULL WHERE id = ?`, parent)
			tx.Exec(`DELETE FROM sessions WHERE id = ? AND refresh_hash IS NULL`, presented.session)
		}
		return found, err
	})
}

// EndSession ends the tokens of one session.
func (s *Service) EndSession(tx *database.Tx, session int64) {
	tx.Exec(`DELETE FROM sessions WHERE id = ?`, session)
}

// EndClient ends all of a client's tokens.
func (s *Service) EndClient(tx *database.Tx, clientID string) {
	tx.Exec(`DELETE FROM sessions WHERE client_id = ? AND client_id <> ''`, clientID)
}

// EndClientsOwn ends the tokens that a client has for itself, and not from a user.
func (s *Service) EndClientsOwn(tx *database.Tx, clientID string) {
	tx.Exec(`DELETE FROM sessions WHERE client_id = ? AND client_id <> '' AND coalesce(user_id, '') = ''`, clientID)
}

// EndGrants ends the tokens that a user has granted a client.
func (s *Service) EndGrants(tx *database.Tx, userID, clientID string) {
	tx.Exec(`DELETE FROM sessions WHERE user_id = ? AND client_id = ?`, userID, clientID)
}

// EndKeyGrants ends the tokens that were granted with one of a user's API keys.
func (s *Service) EndKeyGrants(tx *database.Tx, userID, apiKeyID string) {
	tx.Exec(`DELETE FROM sessions WHERE user_id = ? AND api_key_id = ?`, userID, apiKeyID)
}

// KeysInUse returns the API keys that a user's live grants were made with.
func (s *Service) KeysInUse(tx *database.Tx, userID string) (ids []string, err error) {
	err = sessionsOf(tx, userID).Distinct().Pluck("api_key_id", &ids).Error
	return ids, err
}
