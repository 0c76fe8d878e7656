package members

import (
	"context"
	"slices"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/authenticators"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/seats"
)

// knownAddressTimeout is how long a known address waits for the directory, whose consent it does not need.
const knownAddressTimeout = time.Second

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
	// Stamp is the address's at the request. It is nil if the first release took the request.
	Stamp *accounts.Stamp `json:"stamp,omitempty"`
}

// Displaces reports whether the codes of an earlier admission have ended, or the address has passed to someone else since.
func (a Admission) Displaces(earlier Admission) bool {
	switch {
	case a.Stamp != nil && earlier.endedBy(*a.Stamp):
		return true
	case a.Entry != nil && earlier.Entry != nil && a.Entry.ID != earlier.Entry.ID:
		return true
	}
	return earlier.UserID != "" && a.UserID != earlier.UserID
}

// endedBy reports whether an address's present stamp shows that the admission's codes have been ended.
func (a Admission) endedBy(stamp accounts.Stamp) bool {
	switch {
	case a.Stamp == nil:
		return false
	case a.UserID == "":
		return stamp.EverEnded() // A newcomer's code is good for an account that has been given the address since.
	}
	return stamp != *a.Stamp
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
		ctx, cancel = context.WithTimeout(ctx, knownAddressTimeout)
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

// Lookup is what a sign-in reads about its address. The reads travel with the
// caller's next query, so that a sign-in takes one round trip before its commit.
type Lookup struct {
	tx     *database.Tx
	addr   accounts.Address
	owner  database.Deferred[accounts.Owner]
	ledger seats.Ledger
}

// LookUp begins the reads for Admit. The caller has locked the mailbox.
func (s *Service) LookUp(tx *database.Tx, addr accounts.Address) Lookup {
	return Lookup{tx, addr, accounts.OwnerOf(tx, addr), s.deps.Seats.In(tx)}
}

// LookUpAndLock begins the reads for Enter, and locks the owner. The caller has locked the mailbox.
func (s *Service) LookUpAndLock(tx *database.Tx, addr accounts.Address) Lookup {
	return Lookup{tx, addr, accounts.LockOwnerOf(tx, addr), s.deps.Seats.In(tx)}
}

// Admit decides whether an address may sign in, and holds a newcomer's seat until the given time.
func (s *Service) Admit(l Lookup, finding Finding, until time.Time) (Admission, error) {
	if finding.entry != nil {
		if err := s.syncEntry(l.tx, l.ledger, *finding.entry, l.addr); err != nil {
			return Admission{}, err
		}
		l.owner = accounts.OwnerOf(l.tx, l.addr)
	}
	owner, err := l.owner()
	admission := Admission{UserID: owner.ID, Entry: finding.entry, Stamp: &owner.Stamp}
	switch {
	case err != nil:
		return Admission{}, err
	case owner.Found():
		return admission, owner.CheckEnabled()
	case finding.refusal != nil:
		return Admission{}, finding.refusal
	}
	return admission, l.ledger.Hold(admission.holder(l.addr), until)
}

// holder names whom a seat is held for, so that the aliases of one entry share one.
func (a Admission) holder(addr accounts.Address) string {
	if a.Entry != nil {
		return entryKey(a.Entry.ID)
	}
	return addr.String()
}

var (
	errAddressMoved = fault.New(fault.InvalidCode, "the address has changed hands since the code was sent; request a new code")
	errCodeEnded    = fault.New(fault.InvalidCode, "the code was revoked; request a new code")
)

// Enter returns the account, locked, of an admitted address whose code was
// right, or refuses if the admission no longer stands. It makes a newcomer's account.
func (s *Service) Enter(l Lookup, admission Admission) (accounts.User, error) {
	owner, err := l.owner()
	newcomer := admission.UserID == ""
	if err == nil && newcomer && admission.Entry != nil && !owner.Found() {
		lockEntry(l.tx, admission.Entry.ID) // Another of the entry's addresses may be making the account.
		owner, err = accounts.LockOwnerOf(l.tx, l.addr)()
	}
	switch {
	case err != nil:
		return accounts.User{}, err
	case newcomer && !owner.Found():
		return s.enrol(l, admission.Entry)
	case !newcomer && owner.ID != admission.UserID:
		return accounts.User{}, errAddressMoved
	case newcomer && admission.Entry != nil && !slices.Contains([]string{"", admission.Entry.ID}, owner.DirectoryID):
		return accounts.User{}, errAddressMoved
	case !owner.Disabled() && admission.endedBy(owner.Stamp): // A disabled user is told so instead.
		return accounts.User{}, errCodeEnded
	}
	if newcomer {
		// The account was made in some other way, with a seat of its own.
		if err := l.ledger.Change(0, []string{admission.holder(l.addr)}); err != nil {
			return accounts.User{}, err
		}
	}
	if owner.DirectoryID != "" && admission.Entry == nil && !owner.Unconfirmed {
		edit := (&accounts.Record{User: owner.User}).Edit()
		edit.New.Unconfirmed = true
		err = s.follow(l.tx, l.ledger, events.BySignIn, edit)
	}
	return owner.User, err
}

// enrol makes a newcomer's account, from their directory entry if they have one.
func (s *Service) enrol(l Lookup, entry *authenticators.Entry) (user accounts.User, err error) {
	edit, source := newAccount(l.tx, l.addr), events.BySignIn
	if entry != nil {
		source = events.ByDirectory
		if edit, err = planNewcomer(l.tx, *entry); err != nil {
			return user, err
		}
	}
	err = s.follow(l.tx, l.ledger, source, edit)
	return edit.New.User, err
}
