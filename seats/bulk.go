package seats

import (
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// CheckMany refuses with NoSeats unless the number of enabled accounts can grow
// by change, given that the holders' seats go to them. It reserves nothing.
func (q *Quota) CheckMany(tx *database.Tx, change int, holders []string) error {
	var held int
	_, err := tx.Query(`SELECT count(*) FROM seat_holds WHERE holder IN (?...) AND expires_at > ?`,
		append([]string{}, holders...), tx.Now.UnixMilli()).Scan(&held)
	if err != nil {
		return err
	}
	usage, err := q.Usage(tx)
	if err != nil {
		return err
	}
	return usage.admit(change - held)
}

// TakeMany counts what CheckMany allows. Newcomers wait from here until the
// transaction ends, so it should be the last step.
func (q *Quota) TakeMany(tx *database.Tx, change int, holders []string) error {
	tx.Lock("seats")
	tx.Exec(`DELETE FROM seat_holds WHERE expires_at <= ?`, tx.Now.UnixMilli())
	held, err := tx.Change(`DELETE FROM seat_holds WHERE holder IN (?...)`, append([]string{}, holders...))
	if err != nil {
		return err
	}
	usage, err := q.Usage(tx)
	if err != nil {
		return err
	}
	usage.Holds += int(held)
	q.count(tx, change)
	return usage.admit(change - int(held))
}

// admit lets a change pass that needs no further seat, even if the limit has been lowered below the use.
func (u Usage) admit(needed int) error {
	used := u.Accounts + u.Holds
	if lacking := used + needed - u.Limit; u.Limit > 0 && needed > 0 && lacking > 0 {
		return fault.New(fault.NoSeats, "too few seats: %d needed, %d of %d in use, %d lacking; free some, or raise the limit to %d",
			needed, used, u.Limit, lacking, used+needed)
	}
	return nil
}
