package seats

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

const (
	// quotaLock makes transactions take turns that need a free seat.
	quotaLock = "seats"
	// The count is spread over several rows, so that newcomers do not queue on one when there is no limit.
	stripes = 64
)

// Ledger is the quota within one transaction. Every seat changes hands through it.
type Ledger struct {
	quota *Quota
	tx    *database.Tx
	limit database.Deferred[int]
}

// In returns the ledger of a transaction. Its read of the limit travels with the next query.
func (q *Quota) In(tx *database.Tx) Ledger {
	return Ledger{q, tx, database.Defer(tx.Query(selectLimit, q.settings.Limit), database.ScanOne[int])}
}

// Hold keeps a seat for a newcomer until the given time, or refuses with a
// Shortage. When seats are provisioned on verify, it only checks that one is free.
func (l Ledger) Hold(holder string, until time.Time) error {
	limit, err := l.limit()
	if err == nil && limit > 0 {
		err = l.checkHold(holder)
	}
	if err != nil || l.quota.settings.Provision == OnVerify {
		return err
	}
	l.tx.Exec(`INSERT INTO seat_holds (holder, expires_at) VALUES (?, ?)
		ON CONFLICT (holder) DO UPDATE SET expires_at = excluded.expires_at WHERE seat_holds.expires_at < excluded.expires_at`,
		holder, until.UnixMilli())
	return nil
}

func (l Ledger) checkHold(holder string) error {
	l.lockQuota()
	// The row lock keeps the hold from becoming an account before it has been renewed.
	own := database.Defer(l.tx.Query(`SELECT 1 FROM seat_holds WHERE holder = ? FOR UPDATE`, holder), database.ScanOne[int])
	usage, err := l.quota.Usage(l.tx)
	if err != nil {
		return err
	}
	held, err := own()
	return cmp.Or(err, usage.checkRoom(1-held))
}

// Change counts that there are so many more enabled accounts, or fewer, or
// refuses with a Shortage. The seats that are held for the holders go to them.
// Other newcomers may wait from here until the transaction ends, so it should be the last step.
func (l Ledger) Change(change int, holders []string) error {
	if len(holders) > 0 || change > 0 {
		if err := l.makeRoom(change, append([]string{}, holders...)); err != nil {
			return err
		}
	}
	if change != 0 {
		l.tx.Exec(`INSERT INTO seat_counts (stripe, taken) VALUES (?, ?)
			ON CONFLICT (stripe) DO UPDATE SET taken = seat_counts.taken + excluded.taken`, rand.IntN(stripes), change) //nolint:gosec // Any stripe will do.
	}
	return nil
}

func (l Ledger) makeRoom(change int, holders []string) error {
	const release = `DELETE FROM seat_holds WHERE holder IN (?...) AND expires_at > ?`
	limit, err := l.limit()
	if err != nil || limit == 0 {
		l.tx.Exec(release, holders, l.tx.Now.UnixMilli())
		return err
	}
	held, err := l.tx.Change(release, holders, l.tx.Now.UnixMilli())
	if err != nil || change <= int(held) {
		return err // Turning holds into accounts leaves the sum as it is, so it need not wait its turn.
	}
	l.lockQuota()
	usage, err := l.quota.Usage(l.tx)
	usage.Holds += int(held)
	return cmp.Or(err, usage.checkRoom(change-int(held)))
}

// lockQuota makes what Usage says next stand until the transaction ends.
func (l Ledger) lockQuota() {
	l.tx.Lock(quotaLock)
	// A hold that is not counted must be gone, or a replica whose clock is behind could still redeem it.
	l.tx.Exec(`DELETE FROM seat_holds WHERE expires_at <= ?`, l.tx.Now.UnixMilli())
}

// Check returns the refusal that Change would give now. It writes nothing.
func (q *Quota) Check(tx *database.Tx, change int, holders []string) error {
	var held int
	_, err := tx.Query(`SELECT count(*) FROM seat_holds WHERE holder IN (?...) AND expires_at > ?`,
		append([]string{}, holders...), tx.Now.UnixMilli()).Scan(&held)
	if err != nil {
		return err
	}
	usage, err := q.Usage(tx)
	return cmp.Or(err, usage.checkRoom(change-held))
}

// checkRoom lets a change pass that needs no further seat, even if the limit has been lowered below the use.
func (u Usage) checkRoom(needed int) error {
	if used := u.Accounts + u.Holds; u.Limit > 0 && needed > 0 && used+needed > u.Limit {
		return Shortage{Needed: needed, Used: used, Limit: u.Limit}
	}
	return nil
}

// Shortage says that there are too few free seats. It wraps the NoSeats refusal that anyone may be shown.
type Shortage struct{ Needed, Used, Limit int }

func (Shortage) Error() string {
	return "all seats are in use; ask your administrator to free or add one"
}

func (s Shortage) Unwrap() error { return fault.New(fault.NoSeats, "%s", s.Error()) }

// Detailed returns the refusal with its figures, for an administrator.
func (s Shortage) Detailed() error {
	return fault.New(fault.NoSeats, "too few seats: %d needed, %d of %d in use, %d lacking; free some, or raise the limit to %d",
		s.Needed, s.Used, s.Limit, s.Used+s.Needed-s.Limit, s.Used+s.Needed)
}
