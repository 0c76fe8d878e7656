package signin

import (
	"context"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/pkce"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/tokens"
)

var errInvalidCode = fault.New(fault.InvalidCode, "the code is wrong, has expired or was already used")

// Attempt offers a code.
type Attempt struct {
	Address accounts.Address
	Code    Code
	// Verifier answers the challenge that the code was requested with, if there was one.
	Verifier string
	Tokens   tokens.Request
	// Client names whose budget a failure spends. It is empty for a trusted service.
	Client string
}

// Verify trades a code for a pair of tokens, and makes a newcomer's account.
// The code is used up only if the pair is issued.
func (s *Service) Verify(ctx context.Context, attempt Attempt) (tokens.Pair, error) {
	if err := s.clientGuesses.Spend(ctx, attempt.Client); err != nil {
		return tokens.Pair{}, err
	}
	pair, err := database.Write(ctx, s.deps.DB, func(tx *database.Tx) (tokens.Pair, error) {
		admission, err := s.redeem(tx, attempt)
		if err != nil {
			return tokens.Pair{}, err
		}
		user, err := s.deps.Members.Enter(tx, attempt.Address, admission)
		if err != nil {
			return tokens.Pair{}, err
		}
		pair, err := s.deps.Tokens.Issue(tx, user, attempt.Tokens)
		event := audit.Event{Kind: audit.SignedIn, UserID: user.ID, Subject: attempt.Address.String(), Detail: pair.DeviceID}
		if s.isReviewer(attempt.Address) {
			event.Kind = audit.ReviewerSignedIn
		}
		s.deps.Trail.Record(tx, event)
		return pair, err
	})
	if fault.CodeOf(err) != fault.InvalidCode {
		s.clientGuesses.Refund(attempt.Client)
	}
	return pair, err
}

// redeem uses up the address's codes if the attempt has one of them, and counts a wrong guess if not.
func (s *Service) redeem(tx *database.Tx, attempt Attempt) (members.Admission, error) {
	records, err := lockRecords(tx, attempt.Address)
	if err != nil {
		return members.Admission{}, err
	}
	admission := records.own.Admission
	switch result := records.own.try(s.hash(attempt.Address, attempt.Code), pkce.Of(attempt.Verifier), tx.Now); {
	case result == wrong:
		s.deps.Trail.Refusal(tx, audit.Event{Kind: audit.WrongCode, Subject: attempt.Address.String()})
		if err := records.own.save(tx); err != nil {
			return members.Admission{}, err
		}
		return members.Admission{}, database.CommitAnyway(errInvalidCode)
	case result == futile, admission == nil:
		return members.Admission{}, errInvalidCode
	}
	// The mail was wanted, so it no longer counts against the mailbox.
	records.own.Admission, records.mailbox.Mailings = nil, mailings{}
	return *admission, records.save(tx)
}
