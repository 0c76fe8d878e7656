package tokens

import (
	"context"
	"time"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

const saltSize = 16

var (
	errRefreshUnknown = fault.New(fault.InvalidRefreshToken, "this is not a refresh token of that device")
	errRefreshEnded   = fault.New(fault.InvalidRefreshToken, "the refresh token was revoked or has expired; sign in again")
	errRefreshReplay  = fault.New(fault.InvalidRefreshToken, "the refresh token was used before, so the device is signed out; sign in again")
)

// Refresh trades a device's refresh token for a new pair, and ends its auth token.
func (s *Service) Refresh(ctx context.Context, deviceID, text string) (Pair, error) {
	presented, ok := s.mint.read(refreshToken, text)
	if !ok {
		return Pair{}, errRefreshUnknown
	}
	// A write that finds the row changed is judged again. The token has then
	// been spent or revoked, so the second round does not renew.
	for {
		row, err := s.forRefresh.Do(presented.session)
		switch {
		case err != nil:
			return Pair{}, err
		case row == nil:
			return Pair{}, errRefreshEnded
		case row.deviceID != deviceID:
			return Pair{}, errRefreshUnknown
		}
		now := s.db.Now()
		switch judge(row, presented, now, s.settings) {
		case renew:
			if pair, won, err := s.renew(*row, presented, now); won || err != nil {
				return pair, err
			}
		case repeat:
			return s.pair(row, s.liveScope(row),
				s.mint.successor(authToken, presented, row.salt), s.mint.successor(refreshToken, presented, row.salt), now), nil
		case refuse:
			return Pair{}, errRefreshEnded
		case replay:
			return Pair{}, s.revokeReplayed(ctx, row)
		}
	}
}

// renew writes a new pair, and reports whether the spent token was still the current one.
func (s *Service) renew(next session, spent token, now time.Time) (Pair, bool, error) {
	salt := randomBytes(saltSize)
	auth, refresh := s.mint.successor(authToken, spent, salt), spent
	next.previousHash, next.salt = nil, nil
	if s.settings.RotateRefresh {
		refresh = s.mint.successor(refreshToken, spent, salt)
		next.previousHash, next.salt = spent.hash(), salt
	}
	next.issuedAt, next.lifetime = now.UnixMilli(), min(next.lifetime, s.settings.MaxLifetime.Milliseconds())
	changed, err := s.db.ChangeRow(next.id, `UPDATE sessions SET auth_hash = ?, auth_presented = ?, refresh_hash = ?, previous_hash = ?,
		salt = ?, lifetime = ?, issued_at = ?, last_used_at = ?, expires_at = ? WHERE id = ? AND refresh_hash = ?`,
		auth.hash(), !s.settings.RotateRefresh, refresh.hash(), next.previousHash,
		next.salt, next.lifetime, next.issuedAt, next.issuedAt, s.rowExpiry(&next), next.id, spent.hash())
	if err != nil || changed == 0 {
		return Pair{}, false, err
	}
	return s.pair(&next, s.liveScope(&next), auth, refresh, now), true, nil
}

// revokeReplayed signs the device out, and returns the refusal that says so.
func (s *Service) revokeReplayed(ctx context.Context, row *session) error {
	err := s.db.Transact(ctx, func(tx *database.Tx) error {
		tx.Exec(`DELETE FROM sessions WHERE id = ?`, row.id)
		s.trail.Record(tx, audit.Event{Kind: audit.RefreshReplayed, UserID: row.userID, Subject: row.deviceID})
		return nil
	})
	if err != nil {
		return err
	}
	return errRefreshReplay
}
