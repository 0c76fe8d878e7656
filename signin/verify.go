package signin

import (
	"cmp"
	"context"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/pkce"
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
	if err := s.deps.NetworkGuesses.Spend(ctx, attempt.Client); err != nil {
		return tokens.Pair{}, err
	}
	pair, err := database.Write(ctx, s.deps.DB, func(tx *database.Tx) (tokens.Pair, error) { return s.redeem(tx, attempt) })
	if fault.CodeOf(err) != fault.InvalidCode {
		s.deps.NetworkGuesses.Refund(attempt.Client)
	}
	return pair, err
}

func (s *Service) redeem(tx *database.Tx, attempt Attempt) (tokens.Pair, error) {
	addr := attempt.Address
	readRecords := lockRecords(tx, addr)
	lookup := s.deps.Members.LookUpAndLock(tx, addr)
	records, err := readRecords()
	if err != nil {
		return tokens.Pair{}, err
	}
	switch result := records.own.try(s.hash(addr, attempt.Code), pkce.Of(attempt.Verifier), tx.Now); {
	case result == wrong:
		s.deps.Trail.Refusal(tx, audit.Event{Kind: audit.WrongCode, Subject: addr.String()})
		return tokens.Pair{}, cmp.Or(records.own.save(tx), database.CommitAnyway(errInvalidCode))
	case result == futile, records.own.Admission == nil:
		return tokens.Pair{}, errInvalidCode
	}
	admission := *records.own.Admission
	pair, err := s.finish(tx, claim{addr.String(), tokens.ByEmail, addr.Credential(), func(*database.Tx) (accounts.User, error) {
		return s.deps.Members.Enter(lookup, admission)
	}}, attempt.Tokens)
	if err != nil {
		return tokens.Pair{}, err
	}
	// The mail was wanted, so it no longer counts against the mailbox.
	records.own.Admission, records.mailbox.Mailings = nil, mailings{}
	return pair, records.save(tx)
}
