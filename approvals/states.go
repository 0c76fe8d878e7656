package approvals

import (
	"cmp"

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
func steps(from, target Result, overdue bool) []Result {
	switch {
	case !from.pending():
		return nil
	case overdue:
		return []Result{Expired}
	case target == from, target == Expired:
		return nil
	case from == Sent && (target == Yes || target == No):
		return []Result{Got, target} // Whoever answers has received it.
	}
	return []Result{target}
}

// move takes a request towards a state, as far as the rule allows.
func (r *requestRow) move(tx *database.Tx, target Result) error {
	for _, result := range steps(r.Result, target, r.Request.Expire <= tx.Now.UnixMilli()) {
		if err := setResult(tx, result, r); err != nil {
			return err
		}
	}
	return nil
}

var errNoRequest = fault.New(fault.NotFound, "there is no request with that id")

// conclude gives a final state to the request with that id, if its owner column has the given value.
// Repeating a conclusion is harmless, and any other after the first is a Conflict.
func (s *Service) conclude(tx *database.Tx, id string, owner clause.Eq, final Result) (Entry, error) {
	id, err := parseID(id)
	if err != nil {
		return Entry{}, errNoRequest
	}
	var r requestRow
	if read := tx.ORM().Where("id = ?", id).Where(owner).Find(&r); read.Error != nil || read.RowsAffected == 0 {
		return Entry{}, cmp.Or(read.Error, error(errNoRequest))
	}
	before, target := r.Result, final
	if final != Aborted {
		if target, err = r.unlessStale(tx, final); err != nil {
			return Entry{}, err
		}
	}
	if err := r.move(tx, target); err != nil {
		return Entry{}, err
	}
	if r.Result != final {
		return r.Entry, database.CommitAnyway(fault.New(fault.Conflict, "the request has ended already, as %q", r.Result))
	}
	if before != final && final != Aborted {
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.ApprovalAnswered, UserID: r.UserID, Subject: r.Request.Turf, Detail: string(final) + " to " + id})
	}
	return r.Entry, nil
}
