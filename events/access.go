package events

import (
	"cmp"

	"github.com/postern-id/postern/internal/audit"
)

// SignedIn is a device that was given its tokens.
type SignedIn struct {
	UserID, DeviceID string
	// Name is the address or user name that was typed.
	Name string
	// ByPassword is false for a code. Reviewer is true for the address in signin.reviewer.
	ByPassword, Reviewer bool
}

func (e SignedIn) entry() audit.Event {
	entry := audit.Event{Kind: audit.SignedIn, UserID: e.UserID, Subject: e.Name, Detail: e.DeviceID}
	if e.ByPassword {
		entry.Detail += ", by password"
	}
	if e.Reviewer {
		entry.Kind = audit.ReviewerSignedIn
	}
	return entry
}

// RefreshReplayed is a session that ended because an old refresh token of its was used again.
type RefreshReplayed struct {
	UserID string
	// One of these held the session.
	DeviceID, ClientID string
}

func (e RefreshReplayed) entry() audit.Event {
	return audit.Event{Kind: audit.RefreshReplayed, UserID: e.UserID, Subject: cmp.Or(e.ClientID, e.DeviceID)}
}

// Reason is why some of a user's access ends. Package members has the table of what each ends.
type Reason string

// The reasons that someone asks for.
const (
	DeviceSignedOut      Reason = "device_signed_out"
	SignedOutEverywhere  Reason = "signed_out_everywhere"
	RefreshTokenRevoked  Reason = "refresh_token_revoked"
	RefreshTokensRevoked Reason = "refresh_tokens_revoked"
	ClientDisconnected   Reason = "client_disconnected"
	APIKeyRevoked        Reason = "api_key_revoked"
	// EverythingRevoked is an administrator's signing a user out everywhere.
	EverythingRevoked Reason = "everything_revoked"
)

// The reasons that follow from a change to the account.
const (
	AccountDisabled Reason = "account_disabled"
	// AccountEnabled ends what the disabling left, if an earlier release did that.
	AccountEnabled  Reason = "account_enabled"
	AccountDeleted  Reason = "account_deleted"
	PasswordChanged Reason = "password_changed"
	AddressRemoved  Reason = "address_removed"
	// AddressReassigned is the loss of an address after a sign-in that the directory did not confirm, which may have been the next owner's.
	AddressReassigned Reason = "address_reassigned"
)

// AccessEnded is the end of some of a user's credentials.
type AccessEnded struct {
	Reason Reason
	UserID string
	// Target is the device, client, API key or credential that the reason is about, if it is about one.
	Target string
}

func (e AccessEnded) entry() audit.Event {
	entry := audit.Event{UserID: e.UserID, Subject: e.Target}
	switch e.Reason {
	case DeviceSignedOut:
		entry.Kind = audit.SignedOut
	case SignedOutEverywhere:
		entry.Kind, entry.Detail = audit.SignedOut, "all devices"
	case EverythingRevoked:
		entry.Kind, entry.Detail = audit.SignedOut, "all devices, applications and API keys"
	case AddressReassigned:
		entry.Kind, entry.Detail = audit.SignedOut, "all devices, since an address had changed hands"
	case RefreshTokenRevoked:
		entry.Kind = audit.RefreshRevoked
	case RefreshTokensRevoked:
		entry.Kind, entry.Detail = audit.RefreshRevoked, "all devices"
	case ClientDisconnected:
		entry.Kind = audit.ClientRevoked
	case APIKeyRevoked:
		entry.Kind = audit.APIKeyRevoked
	default:
		return audit.Event{} // The change to the account has its own entry.
	}
	return entry
}
