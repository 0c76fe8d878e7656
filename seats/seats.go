// Package seats owns the quota of paid seats.
//
// A seat is used by an enabled account, or by the hold of a newcomer who has a
// code and has not redeemed it. Seats are counted as they change hands, so a
// check does not get slower with the number of accounts.
package seats

import (
	"context"
	"fmt"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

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
}

// New returns the quota in db.
func New(db *database.DB, settings Settings) *Quota { return &Quota{db, settings} }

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

const selectLimit = `SELECT coalesce((SELECT seats FROM seat_limit), ?)`

// Usage counts the seats. It is one statement, which sees a hold that becomes an account as one or the other.
func (q *Quota) Usage(tx *database.Tx) (usage Usage, err error) {
	_, err = tx.Query(selectLimit+`, EXISTS (SELECT 1 FROM seat_limit), (SELECT CAST(coalesce(sum(taken), 0) AS BIGINT) FROM seat_counts),
		(SELECT count(*) FROM seat_holds WHERE expires_at > ?)`, q.settings.Limit, tx.Now.UnixMilli(),
	).Scan(&usage.Limit, &usage.Overridden, &usage.Accounts, &usage.Holds)
	return usage, err
}

type limitRow struct{ ID, Seats int }

func (limitRow) TableName() string { return "seat_limit" }

// SetLimit puts a limit in place of the setting, on every replica. Nil goes back to the setting.
func (q *Quota) SetLimit(tx *database.Tx, limit *int) error {
	if limit != nil && *limit < 0 {
		return fault.Invalid("limit must be a number of seats, or 0 for no limit")
	}
	tx.Lock(quotaLock)
	if err := tx.ORM().Delete(&limitRow{ID: 1}).Error; err != nil || limit == nil {
		return err
	}
	return tx.ORM().Create(&limitRow{1, *limit}).Error
}

// Purge deletes the holds that have expired.
func (q *Quota) Purge(ctx context.Context) error { return q.db.Purge(ctx, "seat_holds", "holder") }
