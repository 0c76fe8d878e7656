package attest

import (
	"context"
	"crypto/ed25519"
	"encoding/base64"
	"fmt"

	"gorm.io/gorm"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// maxLives is how many keys a ship can have in its time.
const maxLives = 1000

// keyRow is one life of a ship's key.
type keyRow struct {
	Ship      string
	Life      int
	PublicKey []byte
	// Sealed is the private key's seed, if Postern made it and the life is current.
	Sealed []byte
}

func (keyRow) TableName() string { return "ship_keys" }

func keysOf(tx *database.Tx, ship string) *gorm.DB {
	return tx.ORM().Model(&keyRow{}).Where("ship = ?", ship)
}

// currentLife returns the query for Life.
func currentLife(tx *database.Tx, ship string) *gorm.DB {
	return keysOf(tx, ship).Select("coalesce(max(life), 0)")
}

// AddKey gives a registered ship its next life. If public is nil, Postern makes
// the key and keeps it sealed; otherwise the site signs its own proofs.
func (r *Registry) AddKey(tx *database.Tx, ship string, public ed25519.PublicKey) (life int, err error) {
	var sealed []byte
	if public == nil {
		var private ed25519.PrivateKey
		if public, private, err = ed25519.GenerateKey(nil); err != nil {
			return 0, err
		}
		sealed = r.seal.Seal(private.Seed())
	}
	if len(public) != ed25519.PublicKeySize {
		return 0, fault.Invalid("public_key has %d bytes; an Ed25519 key has %d", len(public), ed25519.PublicKeySize)
	}
	tx.Lock("ship keys " + ship)
	if life, err = r.Life(tx, ship); err != nil {
		return 0, err
	}
	if life++; life > maxLives {
		return 0, fault.New(fault.Conflict, "the ship %s has had %d keys, which is the limit; register a new site", ship, maxLives)
	}
	// Only the current key ever signs, so the one before it need not be kept.
	if err := keysOf(tx, ship).Where("life = ?", life-1).Update("sealed", nil).Error; err != nil {
		return 0, err
	}
	if err := tx.ORM().Create(&keyRow{Ship: ship, Life: life, PublicKey: public, Sealed: sealed}).Error; err != nil {
		return 0, err
	}
	r.trail.Record(tx, audit.Event{Kind: audit.SigningKeyChanged, Subject: "~" + ship, Detail: fmt.Sprintf("life %d", life)})
	return life, nil
}

// Life returns the revision of a ship's current key, or 0 if it has none.
func (r *Registry) Life(tx *database.Tx, ship string) (life int, err error) {
	err = currentLife(tx, ship).Find(&life).Error
	return life, err
}

// Proof signs a domain with a ship's current key.
func (r *Registry) Proof(ctx context.Context, ship, turf string) (Proof, error) {
	var key keyRow
	err := r.db.View(ctx, func(tx *database.Tx) error { return keysOf(tx, ship).Order("life DESC").Limit(1).Find(&key).Error })
	switch {
	case err != nil:
		return Proof{}, err
	case key.Life == 0:
		return Proof{}, fault.New(fault.NotFound, "no site has the ship name %s", ship)
	case len(key.Sealed) == 0:
		return Proof{}, fault.New(fault.Conflict,
			"the site %s keeps its own private key, so it must sign its own proofs; or replace the key with one that Postern makes", ship)
	}
	seed, err := r.seal.Open(key.Sealed)
	if err != nil {
		return Proof{}, fmt.Errorf("opening the key of the ship %s: %w", ship, err)
	}
	signature := ed25519.Sign(ed25519.NewKeyFromSeed(seed), jam(turf))
	return Proof{Turf: turf, Life: key.Life, Ship: ship, Sign: base64.StdEncoding.EncodeToString(signature)}, nil
}

func publicKeys(tx *database.Tx, ship string) (lives, error) {
	var rows []keyRow
	if err := keysOf(tx, ship).Select("public_key").Order("life").Find(&rows).Error; err != nil {
		return nil, err
	}
	keys := make(lives, len(rows))
	for i, row := range rows {
		keys[i] = row.PublicKey
	}
	return keys, nil
}
