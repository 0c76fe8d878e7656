package oauth

import (
	"cmp"
	"context"
	"errors"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/ids"
	"github.com/postern-id/postern/internal/secrets"
)

const (
	keyPrefix       = "apk_"
	keySecretPrefix = "postern_ak_"
	// keptKeys is how many of a user's old keys are remembered although no token came from them.
	keptKeys = 10
)

var (
	errBadKey = fault.New(fault.Forbidden, "the API key is unknown, has expired or was revoked")
	errNoKey  = fault.New(fault.NotFound, "there is no such API key")
)

// APIKey lets a user's scripts authorise clients without a browser. A user has at most one that is active.
type APIKey struct {
	ID, UserID string
	// Secret is set only when it is known: just made, or presented.
	Secret               string
	Active               bool
	CreatedAt, ExpiresAt time.Time
}

type keyRow struct {
	ID, UserID        string
	Hash              []byte
	Active            bool
	CreatedAt, EndsAt int64
}

func (keyRow) TableName() string { return "api_keys" }

func (r keyRow) key(now time.Time, secret string) APIKey {
	return APIKey{r.ID, r.UserID, secret, r.Active && r.EndsAt > now.UnixMilli(), database.Time(r.CreatedAt), database.Time(r.EndsAt)}
}

// NewKey makes a user's key. The old one ends, but the tokens and codes that
// came from it do not. A lifetime of 0, or more than the maximum, is the maximum.
func (s *Service) NewKey(ctx context.Context, userID string, lifetime time.Duration) (APIKey, error) {
	secret := secrets.Random(keySecretPrefix)
	lifetime = min(cmp.Or(lifetime, s.settings.APIKeyLifetime), s.settings.APIKeyLifetime)
	return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (APIKey, error) {
		lockGrants(tx, userID)
		inUse, err := s.deps.Tokens.KeysInUse(tx, userID)
		if err != nil {
			return APIKey{}, err
		}
		tx.Exec(`DELETE FROM api_keys WHERE user_id = ? AND NOT id IN (?...)
			AND id NOT IN (SELECT api_key_id FROM oauth_codes WHERE user_id = api_keys.user_id)
			AND id NOT IN (SELECT id FROM api_keys WHERE user_id = ? ORDER BY created_at DESC LIMIT ?)`,
			userID, append(inUse, ""), userID, keptKeys)
		tx.Exec(`UPDATE api_keys SET active = FALSE WHERE user_id = ?`, userID)
		row := keyRow{ids.New(keyPrefix, tx.Now), userID, s.hash(secret), true, tx.Now.UnixMilli(), tx.Now.Add(lifetime).UnixMilli()}
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.APIKeyCreated, UserID: userID, Subject: row.ID})
		return row.key(tx.Now, secret), tx.ORM().Create(&row).Error
	})
}

// Key returns an API key, active or not, given the key itself or its id.
func (s *Service) Key(ctx context.Context, keyOrID string) (APIKey, error) {
	if ids.Valid(keyPrefix, keyOrID) {
		return s.findKey(ctx, "", clause.Eq{Column: "id", Value: keyOrID})
	}
	return s.findKey(ctx, keyOrID, clause.Eq{Column: "hash", Value: s.hash(keyOrID)})
}

// CurrentKey returns the user's active key, if there is one.
func (s *Service) CurrentKey(ctx context.Context, userID string) (APIKey, bool, error) {
	key, err := s.findKey(ctx, "", gorm.Expr("user_id = ? AND active", userID))
	if errors.Is(err, errNoKey) {
		err = nil
	}
	return key, key.Active, err
}

func (s *Service) findKey(ctx context.Context, secret string, condition clause.Expression) (APIKey, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (APIKey, error) {
		var rows []keyRow
		if err := tx.ORM().Where(condition).Find(&rows).Error; err != nil || len(rows) == 0 {
			return APIKey{}, cmp.Or(err, error(errNoKey))
		}
		return rows[0].key(tx.Now, secret), nil
	})
}

// OwnerOf returns whose active API key this is, or a Forbidden refusal.
func (s *Service) OwnerOf(ctx context.Context, secret string) (Owner, error) {
	key, err := s.Key(ctx, secret)
	if err == nil && key.Active && key.Secret != "" {
		_, err = s.deps.Tokens.Assume(ctx, key.UserID)
		if err == nil {
			return Owner{UserID: key.UserID, APIKeyID: key.ID, SignedInAt: s.deps.DB.Now()}, nil
		}
	}
	if err != nil && fault.CodeOf(err) == "" {
		return Owner{}, err
	}
	return Owner{}, errBadKey
}

// RevokeKey ends a key, and the tokens and codes that came from it.
func (s *Service) RevokeKey(ctx context.Context, key APIKey) error {
	if key.ID == "" {
		return errNoKey
	}
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		lockGrants(tx, key.UserID)
		tx.Exec(`UPDATE api_keys SET active = FALSE WHERE id = ?`, key.ID)
		tx.Exec(`DELETE FROM oauth_codes WHERE user_id = ? AND api_key_id = ?`, key.UserID, key.ID)
		s.deps.Tokens.EndKeyGrants(tx, key.UserID, key.ID)
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.APIKeyRevoked, UserID: key.UserID, Subject: key.ID})
		return nil
	})
}
