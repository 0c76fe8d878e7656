package approvals

import (
	"context"
	"slices"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens"
)

// Prompt is a request as its recipient sees it.
type Prompt struct {
	Entry
	// Site is the name of the client that asks.
	Site    string
	Verdict attest.Verdict
}

// Inbox returns a user's pending requests, oldest first, and tells their sites that they have arrived.
func (s *Service) Inbox(ctx context.Context, userID string) ([]Prompt, error) {
	// due returns the pending requests, and the state that each is to be in once it has been shown.
	due := func(tx *database.Tx) (rows []requestRow, targets []Result, err error) {
		err = tx.ORM().Where("user_id = ? AND pending AND expire > ?", userID, tx.Now.UnixMilli()).Order("created_at, id").Find(&rows).Error
		targets = make([]Result, len(rows))
		for i := 0; i < len(rows) && err == nil; i++ {
			targets[i], err = rows[i].unlessStale(tx, Got)
		}
		return rows, targets, err
	}
	var rows []requestRow
	var targets []Result
	err := s.deps.DB.View(ctx, func(tx *database.Tx) (err error) {
		rows, targets, err = due(tx)
		return err
	})
	if err == nil && !slices.EqualFunc(rows, targets, func(r requestRow, result Result) bool { return r.Result == result }) {
		err = s.write(ctx, func(tx *database.Tx) (err error) {
			if rows, targets, err = due(tx); err != nil {
				return err
			}
			for i := range rows {
				if err := rows[i].move(tx, targets[i]); err != nil {
					return err
				}
			}
			return nil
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
		if r.Result.pending() {
			prompts = append(prompts, Prompt{r.Entry, client.Name, r.Verdict})
		}
	}
	return prompts, nil
}

// unlessStale returns next, or Failed if the request's site has been disabled
// or the name in it is no longer that of the person whom it was sent to.
func (r *requestRow) unlessStale(tx *database.Tx, next Result) (Result, error) {
	holder, err := recipient(tx, r.Request.Ship)
	if err != nil || holder != r.UserID {
		return Failed, err
	}
	if active, err := oauth.Active(tx, r.ClientID); !active {
		return Failed, err
	}
	return next, nil
}

// Answer approves or denies a request that is addressed to the user of a device, unless that has been signed out meanwhile.
func (s *Service) Answer(ctx context.Context, who tokens.Identity, id string, approve bool) (Entry, error) {
	if who.UserID == "" {
		return Entry{}, errNoRequest
	}
	final := No
	if approve {
		final = Yes
	}
	return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (Entry, error) {
		if _, err := s.deps.Tokens.Recheck(tx, who); err != nil {
			return Entry{}, err
		}
		s.lockRequests(tx)
		return s.conclude(tx, id, clause.Eq{Column: "user_id", Value: who.UserID}, final)
	})
}
