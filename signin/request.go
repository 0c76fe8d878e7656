package signin

import (
	"context"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/pkce"
	"github.com/postern-id/postern/mailer"
	"github.com/postern-id/postern/members"
)

// everyone is the one spender of the overall budget.
const everyone = "everyone"

// Request asks for a code.
type Request struct {
	Address accounts.Address
	// Challenge, if given, binds the code to whoever knows its verifier.
	Challenge      pkce.Challenge
	AcceptLanguage string
	// Client names whose budget the request spends. It is empty for a trusted service.
	Client string
	// AccountsOnly admits no newcomer, and conceals a refusal whatever the settings say.
	AccountsOnly bool
}

// Sent describes a code that is on its way.
type Sent struct {
	ExpiresIn, ResendIn time.Duration
	CodeLength          int
}

// RequestCode mails a sign-in code to an address, if it may sign in. It
// returns once the mail is safely queued.
func (s *Service) RequestCode(ctx context.Context, req Request) (sent Sent, err error) {
	if err := s.clientCodes.Spend(ctx, req.Client); err != nil {
		return Sent{}, err
	}
	if err := s.totalMails.Spend(ctx, everyone); err != nil {
		return Sent{}, err
	}
	defer func() {
		if err != nil {
			s.totalMails.Refund(everyone)
		}
	}()
	finding, err := s.consult(ctx, req.Address)
	if err != nil {
		return Sent{}, err
	}
	if req.AccountsOnly {
		finding = finding.WithoutNewcomers()
	}
	return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (Sent, error) { return s.send(tx, req, finding) })
}

// consult spares the reviewer the directory and the whitelist, which would not know them.
func (s *Service) consult(ctx context.Context, addr accounts.Address) (members.Finding, error) {
	if s.isReviewer(addr) {
		return members.Finding{}, nil
	}
	return s.deps.Members.Consult(ctx, addr)
}

func (s *Service) send(tx *database.Tx, req Request, finding members.Finding) (Sent, error) {
	readRecords := lockRecords(tx, req.Address)
	lookup := s.deps.Members.LookUp(tx, req.Address)
	records, err := readRecords()
	if err != nil {
		return Sent{}, err
	}
	if err := records.mailbox.Mailings.spend(tx.Now, s.codes.ResendAfter, s.addressMails); err != nil {
		return Sent{}, err
	}
	code, fixed := s.nextCode(req.Address, records.own.codeLength(tx.Now))
	expiresAt := tx.Now.Add(s.codes.TTL)
	live := sentCode{Length: len(code), Challenge: req.Challenge, ExpiresAt: expiresAt.UnixMilli()}

	switch admission, err := s.deps.Members.Admit(lookup, finding, expiresAt); fault.CodeOf(err) {
	case fault.DomainNotAllowed, fault.NotInDirectory, fault.NoSeats, fault.AccountDisabled, fault.Forbidden:
		s.deps.Trail.Refusal(tx, audit.Event{Kind: audit.CodeRefused, UserID: admission.UserID, Subject: req.Address.String(), Detail: err.Error()})
		if !s.settings.Conceal && !req.AccountsOnly {
			return Sent{}, database.CommitAnyway(err)
		}
		// With no hash the code is a decoy, which makes this address throttle and answer like any other.
	default:
		if err != nil {
			return Sent{}, err
		}
		if earlier := records.own.Admission; earlier != nil && admission.Displaces(*earlier) {
			records.own.Codes = nil
		}
		records.own.Admission, live.Hash = &admission, s.hash(req.Address, code)
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.CodeSent, UserID: admission.UserID, Subject: req.Address.String()})
		if !fixed {
			s.deps.Mailer.Queue(tx, mailer.Code{To: req.Address, Code: string(code), ExpiresAt: expiresAt, AcceptLanguage: req.AcceptLanguage})
		}
	}

	records.own.add(live, tx.Now)
	sent := Sent{ExpiresIn: s.codes.TTL, ResendIn: records.mailbox.Mailings.wait(tx.Now, s.addressMails), CodeLength: len(code)}
	return sent, records.save(tx)
}

// nextCode returns a new code or the reviewer's fixed one. The guess budget
// holds for that too: a short one is not used while the address needs long codes.
func (s *Service) nextCode(addr accounts.Address, length int) (code Code, fixed bool) {
	if s.isReviewer(addr) && len(s.settings.Reviewer.Code) >= length {
		return Code(s.settings.Reviewer.Code), true
	}
	return newCode(length), false
}
