package secrets

import (
	"context"
	"crypto/rand"
	"errors"

	"github.com/postern-id/postern/internal/database"
)

var errWrongKey = errors.New("secrets.key is not the key that this database was set up with; " +
	"give every replica the same key (master.key in the first one's data_dir, unless it was configured), " +
	"or set secrets.previous_key to the old key to change it")

// Root returns the key from which every other is derived.
//
// It is random, and the database holds it sealed by the master key. So a wrong
// master key is noticed at start-up, and changing the master key reseals one
// row and signs nobody out.
func Root(ctx context.Context, db *database.DB, settings Settings) (*Key, error) {
	master := NewKey([]byte(settings.Key))
	var material []byte
	err := db.Transact(ctx, func(tx *database.Tx) error {
		tx.Lock("root key")
		var sealed []byte
		found, err := tx.Query(`SELECT sealed FROM root_key`).Scan(&sealed)
		if err != nil {
			return err
		}
		if !found {
			material = make([]byte, 32)
			rand.Read(material)
			tx.Exec(`INSERT INTO root_key (id, sealed) VALUES (1, ?)`, master.Seal(material))
			return nil
		}
		if material, err = master.Open(sealed); err == nil {
			return nil
		}
		if material, err = NewKey([]byte(settings.PreviousKey)).Open(sealed); err != nil {
			return errWrongKey
		}
		tx.Exec(`UPDATE root_key SET sealed = ?`, master.Seal(material))
		return nil
	})
	if err != nil {
		return nil, err
	}
	return NewKey(material), nil
}

// HasRoot reports whether the database is bound to a master key yet.
func HasRoot(ctx context.Context, db *database.DB) (bool, error) {
	return database.Read(ctx, db, func(tx *database.Tx) (bool, error) { return tx.Query(`SELECT id FROM root_key`).Scan(new(int)) })
}
