// Package keys owns the RSA keys that sign JWTs.
//
// The newest active key signs. A replaced key stays published for a while, so
// that what it signed can still be verified. The list is read afresh for every
// use, so a change holds on all replicas at once.
package keys

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"gorm.io/gorm"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/ids"
	"github.com/postern-id/postern/internal/secrets"
)

const (
	bits = 2048
	// notice is how long a scheduled key is published before it signs, for those who cache the list.
	notice = 24 * time.Hour
	// grace is how long a replaced key stays published.
	grace = 30 * 24 * time.Hour
)

// Key is a signing key. Times are Unix milliseconds, and ExpiresAt is 0 until it has been replaced.
type Key struct {
	ID                  string
	Sealed              []byte
	ActiveAt, ExpiresAt int64
}

// TableName is for GORM.
func (Key) TableName() string { return "signing_keys" }

// Ring is all of the keys.
type Ring struct {
	db     *database.DB
	seal   *secrets.Key
	trail  *audit.Trail
	opened sync.Map // From an id to its *rsa.PrivateKey.
	first  sync.Mutex
}

// New returns the ring in db. Its first key is made when one is first needed.
func New(db *database.DB, root *secrets.Key, trail *audit.Trail) *Ring {
	return &Ring{db: db, seal: root.Derive("signing keys"), trail: trail}
}

// List returns the published keys, newest first.
func (r *Ring) List(ctx context.Context) ([]Key, error) {
	if keys, err := database.Read(ctx, r.db, published); err != nil || len(keys) > 0 {
		return keys, err
	}
	r.first.Lock()
	defer r.first.Unlock()
	if err := r.addIf(ctx, 0, func(keys []Key) bool { return len(keys) == 0 }); err != nil {
		return nil, err
	}
	return database.Read(ctx, r.db, published)
}

func published(tx *database.Tx) (keys []Key, err error) {
	err = tx.ORM().Where("expires_at = 0 OR expires_at > ?", tx.Now.UnixMilli()).Order("active_at DESC").Find(&keys).Error
	return keys, err
}

// Rotate makes a new key that signs from now on.
func (r *Ring) Rotate(ctx context.Context) error {
	return r.addIf(ctx, 0, func([]Key) bool { return true })
}

// Retire stops publishing a replaced key, so that nothing which it signed passes any more.
func (r *Ring) Retire(ctx context.Context, id string) error {
	return r.db.Transact(ctx, func(tx *database.Tx) error {
		tx.Lock("signing keys")
		keys, err := published(tx)
		switch at := slices.IndexFunc(keys, func(k Key) bool { return k.ID == id }); {
		case err != nil:
			return err
		case at < 0:
			return fault.New(fault.NotFound, "there is no signing key with that id")
		case at <= Signer(keys, tx.Now):
			return fault.New(fault.Conflict, "that key has not been replaced yet; rotate the keys first")
		}
		r.trail.Record(tx, audit.Event{Kind: audit.SigningKeyChanged, Subject: id, Detail: "retired"})
		return tx.ORM().Where("id = ?", id).Delete(&Key{}).Error
	})
}

// Signer returns the place in a List of the key that signs.
func Signer(keys []Key, now time.Time) int {
	return max(0, slices.IndexFunc(keys, func(k Key) bool { return k.ActiveAt <= now.UnixMilli() }))
}

// Maintain schedules a new key if the newest is older than maxAge, unless that is 0, and deletes those no longer published.
func (r *Ring) Maintain(ctx context.Context, maxAge time.Duration) error {
	due := func(keys []Key) bool {
		return maxAge > 0 && len(keys) > 0 && r.db.Now().Sub(database.Time(keys[0].ActiveAt)) >= maxAge
	}
	return errors.Join(r.addIf(ctx, notice, due), r.db.Purge(ctx, "signing_keys", "id"))
}

// addIf adds a key that signs after the delay, if that is needed both before and after the slow work of making it.
func (r *Ring) addIf(ctx context.Context, delay time.Duration, needed func([]Key) bool) error {
	if keys, err := database.Read(ctx, r.db, published); err != nil || !needed(keys) {
		return err
	}
	private, err := rsa.GenerateKey(rand.Reader, bits)
	if err != nil {
		return err
	}
	return r.db.Transact(ctx, func(tx *database.Tx) error {
		tx.Lock("signing keys")
		keys, err := published(tx)
		if err != nil || !needed(keys) {
			return err
		}
		from := tx.Now.Add(delay).UnixMilli()
		key := Key{ID: ids.New("key_", tx.Now), Sealed: r.seal.Seal(x509.MarshalPKCS1PrivateKey(private)), ActiveAt: from}
		if err := supersede(tx, from); err != nil {
			return err
		}
		r.trail.Record(tx, audit.Event{Kind: audit.SigningKeyChanged, Subject: key.ID, Detail: "added"})
		return tx.ORM().Create(&key).Error
	})
}

// supersede makes way for a key that signs from the given time.
func supersede(tx *database.Tx, from int64) error {
	// Moving the others back keeps the new key first, even ahead of one that was scheduled.
	earlier := gorm.Expr("active_at - ?", notice.Milliseconds()+1)
	if err := tx.ORM().Model(&Key{}).Where("active_at >= ?", from).Update("active_at", earlier).Error; err != nil {
		return err
	}
	return tx.ORM().Model(&Key{}).Where("expires_at = 0").Update("expires_at", from+grace.Milliseconds()).Error
}

func (r *Ring) open(key Key) (*rsa.PrivateKey, error) {
	if known, ok := r.opened.Load(key.ID); ok {
		return known.(*rsa.PrivateKey), nil
	}
	der, err := r.seal.Open(key.Sealed)
	if err != nil {
		return nil, fmt.Errorf("opening the signing key %s: %w", key.ID, err)
	}
	private, err := x509.ParsePKCS1PrivateKey(der)
	if err == nil {
		r.opened.Store(key.ID, private)
	}
	return private, err
}
