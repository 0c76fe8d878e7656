// Package seats owns the quota of paid seats.
//
// A seat is used by an enabled account, or by the hold of a newcomer who has a
// code and has not redeemed it. Seats are counted as they change hands, so a
// check does not get slower with the number of accounts.
package seats

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// The count is spread over several rows, so that replicas do not queue on one when there is no limit.
const stripes = 64

// Provision is the step at which a newcomer gets a seat.
type Provision string

// The steps.
const (
	OnRequest Provision = "on_request"
	OnVerify  Provision = "on_verify"
)

// Settings are the quota. A limit of 0 is none.
type Settings struct {
	Limit     int       `key:"limit"`
	Provision Provision `key:"provision"`
}

// Defaults set no limit.
func Defaults() Settings { return Settings{Provision: OnRequest} }

// Check refuses a quota that makes no sense.
func (s Settings) Check() error {
	if s.Limit < 0 {
		return fmt.Errorf("seats.limit is %d; use a number of seats, or 0 for no limit", s.Limit)
	}
	if s.Provision != OnRequest && s.Provision != OnVerify {
		return fmt.Errorf("seats.provision is %q; use %q or %q", s.Provision, OnRequest, OnVerify)
	}
	return nil
}

// Quota hands out seats.
type Quota struct {
	db       *database.DB
	settings Settings
	stripe   int
}

// New returns the quota in db.
func New(db *database.DB, settings Settings) *Quota {
	return &Quota{db, settings, rand.IntN(stripes)} //nolint:gosec // Any stripe will do.
}

// Usage is how the seats are used.
type Usage struct {
	Accounts int `json:"accounts"`
	Holds    int `json:"holds"`
	// Limit is 0 for none. It is Overridden if an administrator has set it in place of the setting.
	Limit      int  `json:"limit"`
	Overridden bool `json:"overridden"`
}

// Full reports whether there is no seat for a newcomer.
func (u Usage) Full() bool { return u.Limit > 0 && u.Accounts+u.Holds >= u.Limit }

// Usage counts the seats.
func (q *Quota) Usage(tx *database.Tx) (Usage, error) {
	usage, _, err := q.usage(tx, "")
	return usage, err
}

// usage also reports whether the holder has a hold. One statement sees a hold that becomes an account as one or the other.
func (q *Quota) usage(tx *database.Tx, holder string) (usage Usage, held bool, err error) {
	_, err = tx.Query(selectLimit+`, EXISTS (SELECT 1 FROM seat_limit), (SELECT CAST(coalesce(sum(taken), 0) AS BIGINT) FROM seat_counts),
		(SELECT count(*) FROM seat_holds WHERE expires_at > ?), EXISTS (SELECT 1 FROM seat_holds WHERE holder = ?)`,
		q.settings.Limit, tx.Now.UnixMilli(), holder).Scan(&usage.Limit, &usage.Overridden, &usage.Accounts, &usage.Holds, &held)
	return usage, held, err
}

const selectLimit = `SELECT coalesce((SELECT seats FROM seat_limit), ?)`

// SetLimit puts a limit in place of the setting, on every replica. Nil goes back to the setting.
func (q *Quota) SetLimit(tx *database.Tx, limit *int) error {
	if limit != nil && *limit < 0 {
		return fault.Invalid("limit must be a number of seats, or 0 for no limit")
	}
	tx.Lock("seats")
	if tx.Exec(`DELETE FROM seat_limit`); limit != nil {
		tx.Exec(`INSERT INTO seat_limit (id, seats) VALUES (1, ?)`, *limit)
	}
	return nil
}

// Hold keeps a seat for a newcomer until the given time, or refuses with
// NoSeats. When seats are provisioned on verify, it only checks that one is free.
func (q *Quota) Hold(tx *database.Tx, holder string, until time.Time) error {
	if err := q.checkRoom(tx, holder); err != nil || q.settings.Provision == OnVerify {
		return err
	}
	tx.Exec(`INSERT INTO seat_holds (holder, expires_at) VALUES (?, ?)
		ON CONFLICT (holder) DO UPDATE SET expires_at = excluded.expires_at WHERE seat_holds.expires_at < excluded.expires_at`,
		holder, until.UnixMilli())
	return nil
}

// Take gives an account the holder's seat or else a free one, or refuses with NoSeats.
func (q *Quota) Take(tx *database.Tx, holder string) error {
	// Turning a hold into an account leaves the sum as it is, so it need not wait its turn.
	held, err := tx.Change(`DELETE FROM seat_holds WHERE holder = ? AND expires_at > ?`, holder, tx.Now.UnixMilli())
	if err == nil && held == 0 {
		err = q.checkRoom(tx, holder)
	}
	if err != nil {
		return err
	}
	q.count(tx, 1)
	return nil
}

// Release frees the seat of an account.
func (q *Quota) Release(tx *database.Tx) { q.count(tx, -1) }

// Purge deletes the holds that have expired.
func (q *Quota) Purge(ctx context.Context) error { return q.db.Purge(ctx, "seat_holds", "holder") }

// checkRoom refuses unless the holder has a seat or one is free. The answer
// stands until the transaction ends.
func (q *Quota) checkRoom(tx *database.Tx, holder string) error {
	var limit int
	if _, err := tx.Query(selectLimit, q.settings.Limit).Scan(&limit); err != nil || limit == 0 {
		return err
	}
	tx.Lock("seats")
	// A hold that is not counted must be gone, or a replica whose clock is behind could still redeem it.
	tx.Exec(`DELETE FROM seat_holds WHERE expires_at <= ?`, tx.Now.UnixMilli())
	usage, held, err := q.usage(tx, holder)
	if err == nil && !held && usage.Full() {
		return fault.New(fault.NoSeats, "all seats are in use; ask your administrator to free or add one")
	}
	return err
}

func (q *Quota) count(tx *database.Tx, change int) {
	tx.Exec(`INSERT INTO seat_counts (stripe, taken) VALUES (?, ?)
		ON CONFLICT (stripe) DO UPDATE SET taken = seat_counts.taken + excluded.taken`, q.stripe, change)
}
