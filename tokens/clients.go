package tokens

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/accounts"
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
	Proof            Proof
	Scope            scope.Set
	Lifetime         time.Duration
	Refresh          bool
}

// IssueToClient opens a session for a client. The caller has locked the client and
// the user. The cap on devices applies to a user's grants to each client.
func (s *Service) IssueToClient(tx *database.Tx, g Grant) (Pair, error) {
	if g.Lifetime == Forever {
		lasting := sessionsOfClient(tx, g.ClientID).Where("lifetime = ?", Forever.Milliseconds()).Order("last_used_at DESC")
		if err := keepFirst(tx, maxLasting-1, lasting); err != nil {
			return Pair{}, err
		}
	}
	return s.open(tx, s.sessionFor(g, tx.Now)), nil
}

// IssueOwnToken gives a client a token that has no user and expires, and reports
// whether the client was still at the given revision. It is one statement, so
// that concurrent calls share a commit. Its lock on the client puts it wholly
// before a change, which then finds the token, or after it.
func (s *Service) IssueOwnToken(ctx context.Context, g Grant, revision int64) (Pair, bool, error) {
	now := s.db.Now()
	pair, values := s.prepare(s.sessionFor(g, now), now)
	inserted, err := s.db.ChangeBatched(ctx, database.LockID(g.ClientID), insertSession+`NULL, '', '' FROM clients WHERE id = ? AND revision = ? FOR SHARE`,
		append(values, g.ClientID, revision)...)
	return pair, inserted == 1, err
}

func (s *Service) sessionFor(g Grant, now time.Time) newSession {
	if g.Lifetime != Forever {
		g.Lifetime = min(g.Lifetime, s.settings.MaxLifetime)
	}
	return newSession{
		userID: g.UserID, clientID: g.ClientID, apiKeyID: g.APIKeyID, proof: g.Proof, device: Device{CreatedAt: now},
		scope: g.Scope, narrowed: true, lifetime: g.Lifetime, refresh: g.Refresh,
	}
}

// RefreshClient trades a client's refresh token. A grant has one auth token for
// each scope that it was asked for, and only the one for the wanted scope is
// replaced. An empty scope is the whole grant.
func (s *Service) RefreshClient(ctx context.Context, clientID, text string, wanted scope.Set) (Pair, error) {
	owns := func(row *session) bool { return row.clientID == clientID }
	return s.refresh(ctx, text, owns, func(ctx context.Context, row session, spent token, retry bool, now time.Time) (Pair, bool, error) {
		if missing := s.liveScope(&row).Missing(wanted); !missing.IsEmpty() {
			return Pair{}, false, fault.New(fault.InvalidScope, "the grant does not include the scope %q", missing)
		}
		whole := wanted.IsEmpty() || wanted.Covers(scope.Stored(row.scope))
		if whole && !retry {
			return s.renew(ctx, row, spent, false, now)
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
	// A narrower token copies the user's scopes, so a change to them must not pass it by.
	if _, err := accounts.Lock(tx, row.userID); err != nil {
		return Pair{}, err
	}
	var stored sessionRow
	read := tx.ORM().Clauses(clause.Locking{Strength: clause.LockingStrengthUpdate}).Where("id = ? AND refresh_hash = ?", row.id, row.refreshHash).Find(&stored)
	if read.RowsAffected == 0 {
		return Pair{}, read.Error
	}
	refresh, salt := s.rotate(&row, spent, retry, tx.Now)
	row.issuedAt = row.refreshedAt
	stored.RefreshHash, stored.PreviousHash, stored.Salt, stored.Lifetime = row.refreshHash, row.previousHash, row.salt, row.lifetime
	stored.RefreshedAt, stored.LastUsedAt, stored.ExpiresAt = row.refreshedAt, tx.Now.UnixMilli(), s.rowExpiry(&row)
	if whole {
		auth := s.mint.successor(authToken, spent, salt)
		stored.AuthHash, stored.IssuedAt = auth.hash(), row.issuedAt
		return s.pair(&row, s.liveScope(&row), auth, refresh, tx.Now), tx.ORM().Select("*").Updates(&stored).Error
	}
	stored.AuthPresented = true // The first use of a narrower token is not watched for, so its retries end with the window.
	if err := tx.ORM().Select("*").Updates(&stored).Error; err != nil {
		return Pair{}, err
	}
	sorted := strings.Join(slices.Sorted(slices.Values(wanted.Words())), " ")
	auth := s.mint.successor(authToken, spent, slices.Concat(salt, []byte(sorted)))
	auth.session = s.mint.narrowerID(row.id, sorted)
	return s.pair(&row, wanted, auth, refresh, tx.Now), replaceNarrower(tx, stored, auth, sorted)
}

// replaceNarrower writes a grant's auth token for a narrower scope, in place of any that it had.
func replaceNarrower(tx *database.Tx, parent sessionRow, auth token, sortedScope string) error {
	child, now := parent, parent.RefreshedAt
	child.ID, child.ParentID, child.Scope, child.AuthHash = auth.session, &parent.ID, sortedScope, auth.hash()
	child.RefreshHash, child.PreviousHash, child.Salt = nil, nil, nil
	child.IssuedAt, child.CreatedAt, child.LastUsedAt, child.ExpiresAt = now, now, now, now+parent.Lifetime
	return errors.Join(
		EndSession(tx, child.ID),
		keepFirst(tx, maxNarrower-1, sessions(tx).Where("parent_id = ?", parent.ID).Order("issued_at DESC")),
		tx.ORM().Create(&child).Error,
	)
}

// KeysInUse returns the API keys that a user's live grants were made with.
func KeysInUse(tx *database.Tx, userID string) (ids []string, err error) {
	err = sessions(tx).Where("user_id = ?", userID).Distinct().Pluck("api_key_id", &ids).Error
	return ids, err
}
