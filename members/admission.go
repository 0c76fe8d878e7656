package members

import (
	"context"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/authenticators"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// glance is how long a known address waits for the directory, whose consent it does not need.
const glance = time.Second

// Finding is what the authenticators say of an address. The zero value admits it.
type Finding struct {
	entry   *authenticators.Entry
	refusal error // Applies unless the address has an account.
}

// WithoutNewcomers returns the finding that admits the address only if it has an account.
func (f Finding) WithoutNewcomers() Finding {
	f.refusal = fault.New(fault.Forbidden, "the address has no account")
	return f
}

// Admission is the right of an address to sign in. It is kept with the code.
type Admission struct {
	// UserID is empty for a newcomer.
	UserID string `json:"user_id,omitempty"`
	// Entry is nil unless the directory vouched for the address.
	Entry *authenticators.Entry `json:"entry,omitempty"`
}

// Displaces reports whether the address has passed to someone else since an earlier admission.
func (a Admission) Displaces(earlier Admission) bool {
	if a.Entry != nil && earlier.Entry != nil {
		return a.Entry.ID != earlier.Entry.ID
	}
	return earlier.UserID != "" && a.UserID != earlier.UserID
}

// Consult asks the directory or the whitelist about an address. That may take
// a while, so it comes before the transaction in which Admit decides.
func (s *Service) Consult(ctx context.Context, addr accounts.Address) (Finding, error) {
	if s.deps.Directory == nil {
		return Finding{refusal: s.deps.Whitelist.Admit(addr)}, nil
	}
	known, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) (bool, error) {
		_, known, err := accounts.ByAddress(tx, addr)
		return known, err
	})
	if err != nil {
		return Finding{}, err
	}
	if known {
		// The address passes whatever the directory says. But if it has gone to
		// another entry since the last sweep, it must not open the old account.
		if !s.deps.Directory.Healthy() {
			return Finding{refusal: fault.New(fault.Unavailable, "the directory is not answering")}, nil
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, glance)
		defer cancel()
	}
	entry, err := s.deps.Directory.Find(ctx, addr)
	switch {
	case err == nil:
		return Finding{entry: &entry}, nil
	case known || fault.CodeOf(err) != "":
		return Finding{refusal: err}, nil
	default:
		return Finding{}, err
	}
}

// Admit decides whether an address may sign in, and holds a newcomer's seat
// until the given time. The caller has locked the mailbox.
func (s *Service) Admit(tx *database.Tx, addr accounts.Address, finding Finding, until time.Time) (Admission, error) {
	user, known, err := s.resolve(tx, addr, finding.entry)
	switch {
	case err != nil:
		return Admission{}, err
	case known:
		return Admission{UserID: user.ID, Entry: finding.entry}, user.CheckEnabled()
	case finding.refusal != nil:
		return Admission{}, finding.refusal
	}
	return Admission{Entry: finding.entry}, s.deps.Seats.Hold(tx, holder(addr, finding.entry), until)
}

// Enter returns the account of an admitted address whose owner has proved it
// theirs, and makes the account of a newcomer. The caller has locked the mailbox.
func (s *Service) Enter(tx *database.Tx, addr accounts.Address, admission Admission) (accounts.User, error) {
	entry := admission.Entry
	if admission.UserID != "" {
		entry = nil // The account followed it at the request, and may have followed a later one since.
	}
	user, known, err := s.resolve(tx, addr, entry)
	switch {
	case err != nil:
		return user, err
	case admission.UserID != "" && admission.UserID != user.ID:
		return user, fault.New(fault.InvalidCode, "the address has left its account since the code was sent; request a new code")
	case known:
		if user.DirectoryID != "" && admission.Entry == nil {
			accounts.MarkUnconfirmed(tx, user.ID)
		}
		return user, user.CheckEnabled()
	}
	if admission.Entry != nil && len(admission.Entry.Groups) > 0 {
		accounts.LockRights(tx) // It must come before the seats.
	}
	if err := s.deps.Seats.Take(tx, holder(addr, admission.Entry)); err != nil {
		return user, err
	}
	if admission.Entry == nil {
		user = accounts.Create(tx, addr)
	} else if user, err = s.createFromEntry(tx, addr, *admission.Entry); err != nil {
		return user, err
	}
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountCreated, UserID: user.ID, Subject: user.Email})
	return user, nil
}

// holder names whom a seat is held for, so that the aliases of one entry share one.
func holder(addr accounts.Address, entry *authenticators.Entry) string {
	if entry != nil {
		return "entry " + entry.ID
	}
	return addr.String()
}
