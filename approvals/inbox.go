package approvals

import (
	"context"
	"slices"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/database"
)

// Prompt is a request as its addressee sees it.
type Prompt struct {
	Entry
	// Site is the name of the client that asks.
	Site    string
	Verdict attest.Verdict
}

// Inbox returns a user's pending requests, oldest first, and tells their sites that they have arrived.
func (s *Service) Inbox(ctx context.Context, userID string) ([]Prompt, error) {
	pending := func(tx *database.Tx) (rows []row, err error) {
		err = tx.ORM().Where("user_id = ? AND pending AND expire > ?", userID, tx.Now.UnixMilli()).Order("created_at, id").Find(&rows).Error
		return rows, err
	}
	rows, err := database.Read(ctx, s.deps.DB, pending)
	if slices.ContainsFunc(rows, func(r row) bool { return r.Result == Sent }) {
		err = s.write(ctx, func(tx *database.Tx) (err error) {
			rows, err = pending(tx)
			for i := range rows {
				rows[i].move(tx, Got)
			}
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	var prompts []Prompt
	for _, r := range rows {
		client, err := s.deps.OAuth.Client(r.ClientID)
		if err != nil {
			return nil, err
		}
		if client.Active {
			prompts = append(prompts, Prompt{r.Entry, client.Name, r.Verdict})
		}
	}
	return prompts, nil
}

// Answer approves or denies a request that is addressed to the user.
func (s *Service) Answer(ctx context.Context, userID, id string, approve bool) (Entry, error) {
	if userID == "" {
		return Entry{}, errNoRequest
	}
	final := No
	if approve {
		final = Yes
	}
	return s.conclude(ctx, id, clause.Eq{Column: "user_id", Value: userID}, final)
}
