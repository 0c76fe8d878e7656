package approvals

import (
	"context"
	"slices"

	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/database"
)

// batchSize is how many requests one statement changes, which keeps it within the databases' limits on parameters.
const batchSize = 500

// kind says what an event tells.
type kind string

const (
	entryEvent   kind = "entry"
	statusEvent  kind = "status"
	verdictEvent kind = "verdict" // Only for the person.
)

// eventRow is an event as it is added to the log. The database numbers it.
type eventRow struct {
	RequestID, ClientID, UserID string
	Kind                        kind
	Result                      Result
}

func (eventRow) TableName() string { return "approval_events" }

// write runs a transaction that changes requests.
func (s *Service) write(ctx context.Context, change func(tx *database.Tx) error) error {
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		s.lockRequests(tx)
		return change(tx)
	})
}

// lockRequests makes changes to requests take turns, which gives each request one final state and the log one order.
func (s *Service) lockRequests(tx *database.Tx) {
	tx.Lock("approvals")
	tx.AfterCommit(func() { signal(s.written) })
}

// setResult gives requests a new result, and tells their subscribers.
func setResult(tx *database.Tx, result Result, rows ...*requestRow) error {
	for _, r := range rows {
		r.Result, r.Pending = result, result.pending()
	}
	return update(tx, rows, statusEvent, "result", "pending")
}

// setVerdict gives requests a new verdict, and tells their recipients.
func setVerdict(tx *database.Tx, verdict attest.Verdict, rows ...*requestRow) error {
	for _, r := range rows {
		r.Verdict = verdict
	}
	return update(tx, rows, verdictEvent, "verdict")
}

// update stores columns whose values are the same in all the rows, and logs an event for each row.
func update(tx *database.Tx, rows []*requestRow, event kind, columns ...string) error {
	for batch := range slices.Chunk(rows, batchSize) {
		ids := make([]string, len(batch))
		for i, r := range batch {
			ids[i] = r.ID
		}
		if err := tx.ORM().Model(&requestRow{}).Where("id IN ?", ids).Select(columns).Updates(batch[0]).Error; err != nil {
			return err
		}
		if err := logEvents(tx, event, batch...); err != nil {
			return err
		}
	}
	return nil
}

func logEvents(tx *database.Tx, event kind, rows ...*requestRow) error {
	events := make([]eventRow, len(rows))
	for i, r := range rows {
		events[i] = eventRow{RequestID: r.ID, ClientID: r.ClientID, UserID: r.UserID, Kind: event, Result: r.Result}
	}
	return tx.ORM().Create(&events).Error
}
