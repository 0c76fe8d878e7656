package signin

import (
	"encoding/json"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/members"
)

// record is all that sign-in remembers about one address.
type record struct {
	address accounts.Address

	guesses
	// Admission is from the latest request that was admitted, and is what any of the codes redeems.
	Admission *members.Admission `json:"admission,omitempty"`
	// Mailings is kept in the record of the mailbox, which has no "+tag".
	Mailings mailings `json:"mailings,omitzero"`
}

// records are those of an address and of its mailbox, which are mostly the same one.
type records struct{ own, mailbox *record }

// lockRecords reads the records of an address. They cannot change until the transaction ends.
func lockRecords(tx *database.Tx, addr accounts.Address) database.Deferred[records] {
	accounts.LockMailbox(tx, addr)
	own := &record{address: addr}
	mailbox, read := own, own.load(tx)
	if addr.Mailbox() != addr {
		mailbox = &record{address: addr.Mailbox()}
		read = mailbox.load(tx)
	}
	return func() (records, error) {
		_, err := read()
		return records{own, mailbox}, err
	}
}

// load fills the record in when the transaction's next query is answered.
func (r *record) load(tx *database.Tx) database.Deferred[[]byte] {
	query := tx.Query(`SELECT record FROM signin_records WHERE address = ?`, r.address.String())
	return database.Defer(query, func(row database.Scanner, stored *[]byte) error {
		if err := row.Scan(stored); err != nil {
			return err
		}
		return json.Unmarshal(*stored, r)
	})
}

func (r records) save(tx *database.Tx) error {
	if err := r.own.save(tx); err != nil || r.mailbox == r.own {
		return err
	}
	return r.mailbox.save(tx)
}

func (r *record) save(tx *database.Tx) error {
	until := max(r.keepUntil(), r.Mailings.keepUntil())
	if until <= tx.Now.UnixMilli() {
		tx.Exec(`DELETE FROM signin_records WHERE address = ?`, r.address.String())
		return nil
	}
	stored, err := json.Marshal(r)
	if err != nil {
		return err
	}
	tx.Exec(`INSERT INTO signin_records (address, record, expires_at) VALUES (?, ?, ?)
		ON CONFLICT (address) DO UPDATE SET record = excluded.record, expires_at = excluded.expires_at`,
		r.address.String(), string(stored), until)
	return nil
}
