package attest

import (
	"context"
	"crypto/ed25519"
	"encoding/base64"
	"fmt"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// maxLives is how many keys a ship can have in its time.
const maxLives = 1000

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
	tx.Exec(`UPDATE ship_keys SET sealed = NULL WHERE ship = ? AND life = ?`, ship, life-1)
	tx.Exec(`INSERT INTO ship_keys (ship, life, public_key, sealed) VALUES (?, ?, ?, ?)`, ship, life, []byte(public), sealed)
	r.trail.Record(tx, audit.Event{Kind: audit.SigningKeyChanged, Subject: "~" + ship, Detail: fmt.Sprintf("life %d", life)})
	return life, nil
}

// Life returns the revision of a ship's current key, or 0 if it has none.
func (r *Registry) Life(tx *database.Tx, ship string) (life int, err error) {
	_, err = tx.Query(`SELECT coalesce(max(life), 0) FROM ship_keys WHERE ship = ?`, ship).Scan(&life)
	return life, err
}

// Proof signs a domain with a ship's current key.
func (r *Registry) Proof(ctx context.Context, ship, turf string) (Proof, error) {
	var life int
	var sealed []byte
	found, err := database.Read(ctx, r.db, func(tx *database.Tx) (bool, error) {
		return tx.Query(`SELECT life, sealed FROM ship_keys WHERE ship = ? ORDER BY life DESC LIMIT 1`, ship).Scan(&life, &sealed)
	})
	switch {
	case err != nil:
		return Proof{}, err
	case !found:
		return Proof{}, fault.New(fault.NotFound, "no site has the ship name %s", ship)
	case len(sealed) == 0:
		return Proof{}, fault.New(fault.Conflict,
			"the site %s keeps its own private key, so it must sign its own proofs; or replace the key with one that Postern makes", ship)
	}
	seed, err := r.seal.Open(sealed)
	if err != nil {
		return Proof{}, fmt.Errorf("opening the key of the ship %s: %w", ship, err)
	}
	signature := ed25519.Sign(ed25519.NewKeyFromSeed(seed), jam(turf))
	return Proof{Turf: turf, Life: life, Ship: ship, Sign: base64.StdEncoding.EncodeToString(signature)}, nil
}

func publicKeys(tx *database.Tx, ship string) (keys lives, err error) {
	err = tx.Query(`SELECT public_key FROM ship_keys WHERE ship = ? ORDER BY life`, ship).Each(func(row database.Scanner) error {
		var key []byte
		err := row.Scan(&key)
		keys = append(keys, key)
		return err
	})
	return keys, err
}
