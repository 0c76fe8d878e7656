// Package attest decides whether a site speaks for a domain.
//
// A site has a ship name and an Ed25519 key, whose revision is its life. A
// domain vouches for the site by serving a manifest that holds a proof: the
// site's signature of the domain. The package owns the keys, the fetching of
// manifests and the cache of those that were valid.
package attest

import (
	"context"
	"log/slog"
	"time"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
)

// cacheLifetime is how long a valid manifest is not fetched again.
const cacheLifetime = 30 * 24 * time.Hour

// Registry holds the keys of all sites, as Azimuth does for Urbit. Its methods
// take ships and domains as ParseShip and ParseTurf return them.
type Registry struct {
	db      *database.DB
	seal    *secrets.Key
	trail   *audit.Trail
	fetcher *fetcher
	log     *slog.Logger
}

// New returns the registry in db.
func New(db *database.DB, root *secrets.Key, trail *audit.Trail, settings Settings, log *slog.Logger) (*Registry, error) {
	fetcher, err := newFetcher(settings, log)
	if err != nil {
		return nil, err
	}
	return &Registry{db: db, seal: root.Derive("ship keys"), trail: trail, fetcher: fetcher, log: log}, nil
}

// Check returns the verdict on a ship's claim to a domain, from the cache or else
// from the domain's manifest. Only the database causes an error. The verdict is
// Unknown if there is no manifest, or if ctx ends before it arrives.
func (r *Registry) Check(ctx context.Context, ship, turf string) (Verdict, error) {
	cached, err := database.Read(ctx, r.db, func(tx *database.Tx) (bool, error) { return isCached(tx, ship, turf) })
	if err != nil {
		return Unknown, err
	}
	if cached {
		return OK, nil
	}
	manifest, found := r.fetcher.manifest(ctx, turf)
	if !found {
		return Unknown, nil
	}
	// The keys are read last, because one may have been replaced during the fetch.
	keys, err := database.Read(ctx, r.db, func(tx *database.Tx) (lives, error) { return publicKeys(tx, ship) })
	if err != nil {
		return Unknown, err
	}
	verdict := judge(manifest, ship, turf, keys)
	if verdict != OK {
		r.log.WarnContext(ctx, "the manifest has no valid proof at the site's current life",
			"turf", turf, "ship", ship, "life", len(keys), "verdict", string(verdict))
		return verdict, nil
	}
	return OK, r.cache(ctx, ship, turf, len(keys))
}

// attestationRow caches that a domain's manifest was valid at one life of a ship's key.
type attestationRow struct {
	Ship, Turf string
	Life       int
	ExpiresAt  int64
}

func (attestationRow) TableName() string { return "attestations" }

func isCached(tx *database.Tx, ship, turf string) (bool, error) {
	var count int64
	err := tx.ORM().Model(&attestationRow{}).Where("ship = ? AND turf = ? AND expires_at > ?", ship, turf, tx.Now.UnixMilli()).
		Where("life = (?)", currentLife(tx, ship)).Count(&count).Error
	return count > 0, err
}

func (r *Registry) cache(ctx context.Context, ship, turf string, life int) error {
	return r.db.Transact(ctx, func(tx *database.Tx) error {
		return tx.ORM().Clauses(clause.OnConflict{
			Columns:   []clause.Column{{Name: "ship"}, {Name: "life"}, {Name: "turf"}},
			DoUpdates: clause.AssignmentColumns([]string{"expires_at"}),
		}).Create(&attestationRow{Ship: ship, Turf: turf, Life: life, ExpiresAt: tx.Now.Add(cacheLifetime).UnixMilli()}).Error
	})
}

// Purge deletes what has expired from the cache.
func (r *Registry) Purge(ctx context.Context) error { return r.db.Purge(ctx, "attestations", "id") }
