package signin

import (
	"context"
	"errors"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/members"
)

var errRehearsal = errors.New("a rehearsal is rolled back")

// Explain says why an address would be admitted, or returns the refusal that
// it would get. It runs the real admission, and undoes it.
func (s *Service) Explain(ctx context.Context, addr accounts.Address) (string, error) {
	finding, err := s.consult(ctx, addr)
	if err != nil {
		return "", err
	}
	admission, err := database.Write(ctx, s.deps.DB, func(tx *database.Tx) (members.Admission, error) {
		admission, err := s.deps.Members.Admit(s.deps.Members.LookUp(tx, addr), finding, tx.Now)
		if err == nil {
			err = errRehearsal
		}
		return admission, err
	})
	switch {
	case !errors.Is(err, errRehearsal):
		return "", err
	case admission.UserID != "":
		return "it belongs to the account " + admission.UserID, nil
	case admission.Entry != nil:
		return "it belongs to the directory entry " + admission.Entry.ID + ", and a seat is free", nil
	case s.isReviewer(addr):
		return "it is signin.reviewer.email, and a seat is free", nil
	}
	return "whitelist.domains allows it, and a seat is free", nil
}
