package approvals

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/database"
)

// Checking is the verdict until the domain has answered.
const Checking attest.Verdict = "checking"

// maxChecks is how many domains one round of finishChecks fetches.
const maxChecks = 16

// domainCheck is the check of a site's claim to a domain.
type domainCheck struct {
	ClientID, Ship, Turf string
	// Life is that of the site's key before the check began.
	Life int
}

// check returns the verdict on a domain, or Checking if ctx ends first or the database fails.
func (s *Service) check(ctx context.Context, c domainCheck) attest.Verdict {
	verdict, err := s.deps.Registry.Check(ctx, c.Ship, c.Turf)
	if err != nil || ctx.Err() != nil {
		return Checking
	}
	return verdict
}

// keyReplaced reports whether the site's key has changed since a check began, in which case its
// verdict must not be stored. Inside write the answer holds until the commit, as ReplaceKey uses write too.
func (s *Service) keyReplaced(tx *database.Tx, c domainCheck) (bool, error) {
	life, err := s.deps.Registry.Life(tx, c.Ship)
	return life != c.Life, err
}

// finishChecks gives a verdict to the requests whose domain was slow to answer, or whose site
// has a new key. Any replica may, so none is left without one when the first has died.
func (s *Service) finishChecks(ctx context.Context) error {
	due, err := database.Read(ctx, s.deps.DB, s.dueChecks)
	if err != nil {
		return err
	}
	var running errgroup.Group
	for _, c := range due {
		running.Go(func() error { return s.finishCheck(ctx, c) })
	}
	return running.Wait()
}

func (s *Service) dueChecks(tx *database.Tx) (due []domainCheck, err error) {
	err = tx.ORM().Table("approval_requests r").Distinct("r.client_id", "ships.ship", "r.turf").
		Joins("JOIN ships ON ships.client_id = r.client_id").Where("pending AND verdict = ?", Checking).Limit(maxChecks).Find(&due).Error
	for i := 0; i < len(due) && err == nil; i++ {
		due[i].Life, err = s.deps.Registry.Life(tx, due[i].Ship)
	}
	return due, err
}

// finishCheck runs a check and stores its verdict. What it leaves as Checking, the next round takes up.
func (s *Service) finishCheck(ctx context.Context, c domainCheck) error {
	verdict := s.check(ctx, c)
	if verdict == Checking {
		return nil
	}
	return s.write(ctx, func(tx *database.Tx) error {
		if replaced, err := s.keyReplaced(tx, c); err != nil || replaced {
			return err
		}
		var rows []*requestRow
		err := tx.ORM().Where("pending AND verdict = ? AND client_id = ? AND turf = ?", Checking, c.ClientID, c.Turf).Find(&rows).Error
		if err != nil {
			return err
		}
		return setVerdict(tx, verdict, rows...)
	})
}

// resetVerdicts leaves a site's pending requests for finishChecks to check again.
func resetVerdicts(tx *database.Tx, clientID string) error {
	var rows []*requestRow
	if err := tx.ORM().Where("pending AND verdict <> ? AND client_id = ?", Checking, clientID).Find(&rows).Error; err != nil {
		return err
	}
	return setVerdict(tx, Checking, rows...)
}
