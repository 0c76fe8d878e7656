package approvals

import (
	"cmp"
	"context"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// Result is the state of a request.
type Result string

// The states. All but the first two are final.
const (
	Sent    Result = "sent"
	Got     Result = "got"
	Yes     Result = "yes"
	No      Result = "no"
	Expired Result = "expire"
	Aborted Result = "abort"
	Failed  Result = "error"
)

func (r Result) pending() bool { return r == Sent || r == Got }

// steps is the rule of states: it returns those that a request passes through when it is moved towards one.
func steps(from, towards Result, overdue bool) []Result {
	switch {
	case !from.pending():
		return nil
	case overdue:
		return []Result{Expired}
	case towards == from, towards == Expired:
		return nil
	case from == Sent && (towards == Yes || towards == No):
		return []Result{Got, towards} // Whoever answers has received it.
	}
	return []Result{towards}
}

// kind says what an event tells.
type kind string

const (
	entryEvent   kind = "entry"
	statusEvent  kind = "status"
	verdictEvent kind = "verdict" // Only for the person.
)

// write runs a transaction that changes requests. They all take turns, which
// gives each request one final state and the log one order.
func (s *Service) write(ctx context.Context, change func(tx *database.Tx) error) error {
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		tx.Lock("approvals")
		tx.AfterCommit(func() { signal(s.written) })
		return change(tx)
	})
}

func (r *row) log(tx *database.Tx, what kind) {
	tx.Exec(`INSERT INTO approval_events (request_id, client_id, user_id, kind, result) VALUES (?, ?, ?, ?, ?)`,
		r.ID, r.ClientID, r.UserID, string(what), string(r.Result))
}

// move takes a request towards a state, as far as the rule allows.
func (r *row) move(tx *database.Tx, towards Result) {
	for _, r.Result = range steps(r.Result, towards, r.Request.Expire <= tx.Now.UnixMilli()) {
		tx.Exec(`UPDATE approval_requests SET result = ?, pending = ? WHERE id = ?`, string(r.Result), r.Result.pending(), r.ID)
		r.log(tx, statusEvent)
	}
}

var errNoRequest = fault.New(fault.NotFound, "there is no request with that id")

// conclude gives a final state to the request with that id, if its owner column has the given value.
// Repeating a conclusion is harmless, and any other after the first is a Conflict.
func (s *Service) conclude(tx *database.Tx, id string, owner clause.Eq, final Result) (Entry, error) {
	id, err := parseID(id)
	if err != nil {
		return Entry{}, errNoRequest
	}
	var r row
	if read := tx.ORM().Where("id = ?", id).Where(owner).Find(&r); read.Error != nil || read.RowsAffected == 0 {
		return Entry{}, cmp.Or(read.Error, error(errNoRequest))
	}
	before, target := r.Result, final
	if final != Aborted {
		if target, err = r.unlessStale(tx, final); err != nil {
			return Entry{}, err
		}
	}
	if r.move(tx, target); r.Result != final {
		return r.Entry, database.CommitAnyway(fault.New(fault.Conflict, "the request has ended already, as %q", r.Result))
	}
	if before != final && final != Aborted {
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.ApprovalAnswered, UserID: r.UserID, Subject: r.Request.Turf, Detail: string(final) + " to " + id})
	}
	return r.Entry, nil
}
