package oauth

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/ids"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/tokens"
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

type keyProofRow struct {
	APIKeyID string
	tokens.Proof
}

func (keyProofRow) TableName() string { return "api_key_proofs" }

func (r keyRow) key(now time.Time) APIKey {
	return APIKey{r.ID, r.UserID, "", r.Active && r.EndsAt > now.UnixMilli(), database.Time(r.CreatedAt), database.Time(r.EndsAt)}
}

// NewKey makes the caller's key, which remembers how they signed in. The old one ends, but the tokens
// and codes that came from it do not. A lifetime of 0, or more than the maximum, is the maximum.
func (s *Service) NewKey(ctx context.Context, who tokens.Identity, lifetime time.Duration) (APIKey, error) {
	switch {
	case who.UserID == "":
		return APIKey{}, fault.New(fault.Forbidden, "an API key belongs to a user, and the admin secret is none")
	case who.Narrowed:
		return APIKey{}, fault.New(fault.Forbidden, "an API key can grant all that its user holds, so a token with a narrower scope cannot make one")
	}
	secret := secrets.Random(keySecretPrefix)
	lifetime = min(cmp.Or(lifetime, s.settings.APIKeyLifetime), s.settings.APIKeyLifetime)
	key, err := database.Write(ctx, s.deps.DB, func(tx *database.Tx) (APIKey, error) {
		proof, err := s.deps.Tokens.Recheck(tx, who)
		if err != nil {
			return APIKey{}, err
		}
		if err := retireKeys(tx, who.UserID); err != nil {
			return APIKey{}, err
		}
		row := keyRow{ids.New(keyPrefix, tx.Now), who.UserID, s.hash(secret), true, tx.Now.UnixMilli(), tx.Now.Add(lifetime).UnixMilli()}
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.APIKeyCreated, UserID: who.UserID, Subject: row.ID})
		return row.key(tx.Now), errors.Join(tx.ORM().Create(&row).Error, tx.ORM().Create(&keyProofRow{row.ID, proof}).Error)
	})
	key.Secret = secret
	return key, err
}

// retireKeys ends a user's key, and forgets the old ones from which nothing is left.
func retireKeys(tx *database.Tx, userID string) error {
	inUse, err := tokens.KeysInUse(tx, userID)
	if err != nil {
		return err
	}
	withCodes := tx.ORM().Model(&codeRow{}).Select("api_key_id").Where("user_id = ?", userID)
	latest := tx.ORM().Model(&keyRow{}).Select("id").Where("user_id = ?", userID).Order("created_at DESC").Limit(keptKeys)
	err = tx.ORM().Where("user_id = ? AND id NOT IN ? AND id NOT IN (?) AND id NOT IN (?)", userID, append(inUse, ""), withCodes, latest).
		Delete(&keyRow{}).Error
	if err == nil {
		_, err = EndKeys(tx, tokens.Selection{UserIDs: []string{userID}})
	}
	return err
}

// Key returns an API key, active or not, given the key itself or its id. It is found only for its user and for administrators.
func (s *Service) Key(ctx context.Context, who tokens.Identity, keyOrID string) (APIKey, error) {
	key, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) (APIKey, error) {
		if ids.Valid(keyPrefix, keyOrID) {
			return findKey(tx, "id = ?", keyOrID)
		}
		key, err := findKey(tx, "hash = ?", s.hash(keyOrID))
		key.Secret = keyOrID
		return key, err
	})
	if err != nil || key.UserID != who.UserID && !who.IsAdministrator() {
		return APIKey{}, cmp.Or(err, error(errNoKey))
	}
	return key, nil
}

// CurrentKey returns the user's active key, if there is one.
func (s *Service) CurrentKey(ctx context.Context, userID string) (APIKey, bool, error) {
	key, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) (APIKey, error) { return findKey(tx, "user_id = ? AND active", userID) })
	if errors.Is(err, errNoKey) {
		err = nil
	}
	return key, key.Active, err
}

func findKey[Value string | []byte](tx *database.Tx, condition string, value Value) (APIKey, error) {
	var row keyRow
	if read := tx.ORM().Where(condition, value).Find(&row); read.RowsAffected == 0 {
		return APIKey{}, cmp.Or(read.Error, error(errNoKey))
	}
	return row.key(tx.Now), nil
}

// OwnerOf returns whose active API key this is, or a Forbidden refusal.
func (s *Service) OwnerOf(ctx context.Context, secret string) (Owner, error) {
	owner, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) (Owner, error) {
		key, err := findKey(tx, "hash = ?", s.hash(secret))
		if !key.Active {
			return Owner{}, cmp.Or(err, error(errBadKey))
		}
		// The first release left a disabled user's key active.
		if user, err := accounts.Get(tx, key.UserID); err != nil || user.Disabled() {
			return Owner{}, cmp.Or(err, error(errBadKey))
		}
		var made keyProofRow
		err = tx.ORM().Where("api_key_id = ?", key.ID).Find(&made).Error
		return Owner{UserID: key.UserID, APIKeyID: key.ID, proof: made.Proof}, err
	})
	if fault.CodeOf(err) != "" {
		return Owner{}, errBadKey
	}
	return owner, err
}
