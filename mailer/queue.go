package mailer

import (
	"time"

	"github.com/postern-id/postern/internal/database"
)

// Queued is a mail in the outbox, without its code.
type Queued struct {
	ID       int64  `json:"id"`
	To       string `json:"to"`
	Attempts int    `json:"attempts"`
	// DueAt is when it is next tried, unless it is being sent.
	DueAt     time.Time `json:"due_at"`
	ExpiresAt time.Time `json:"expires_at"`
}

// Queued returns up to limit mails whose id is above the given one, oldest first.
func (m *Mailer) Queued(tx *database.Tx, after int64, limit int) (mails []Queued, err error) {
	err = tx.Query(`SELECT id, sealed, attempts, due_at, expires_at FROM outbox WHERE id > ? ORDER BY id LIMIT ?`, after, limit).
		Each(func(row database.Scanner) error {
			var mail Queued
			var sealed []byte
			var dueAt, expiresAt int64
			err := row.Scan(&mail.ID, &sealed, &mail.Attempts, &dueAt, &expiresAt)
			l, _ := openLetter(m.key, sealed) // A damaged row is listed with no recipient, and given up when its turn comes.
			mail.To, mail.DueAt, mail.ExpiresAt = l.to, database.Time(dueAt), database.Time(expiresAt)
			mails = append(mails, mail)
			return err
		})
	return mails, err
}

// Waiting returns how many mails are in the outbox.
func Waiting(tx *database.Tx) (count int, err error) {
	_, err = tx.Query(`SELECT count(*) FROM outbox`).Scan(&count)
	return count, err
}

// Drop takes a mail out of the outbox, and reports whether it was there. Its code stays valid.
func Drop(tx *database.Tx, id int64) (bool, error) {
	dropped, err := tx.Change(`DELETE FROM outbox WHERE id = ?`, id)
	return dropped > 0, err
}

// Prints reports whether mail goes to the terminal, and not to a relay.
func (m *Mailer) Prints() bool { return m.relay == nil }
