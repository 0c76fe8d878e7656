package client

import (
	"errors"
	"fmt"
	"time"
)

// ErrSignedOut means that there are no usable tokens, so the user has to sign in.
var ErrSignedOut = errors.New("postern: not signed in")

// Code says why a call failed. Test for one with errors.Is(err, client.InvalidCode).
type Code string

// The codes that callers act on. Postern may send others.
const (
	InvalidRequest      Code = "invalid_request"
	InvalidEmail        Code = "invalid_email"
	InvalidScope        Code = "invalid_scope"
	InvalidCode         Code = "invalid_code"
	InvalidToken        Code = "invalid_token"
	InvalidRefreshToken Code = "invalid_refresh_token"
	Untrusted           Code = "untrusted"
	DomainNotAllowed    Code = "domain_not_allowed"
	NotInDirectory      Code = "not_in_directory"
	NoSeats             Code = "no_seats"
	AccountDisabled     Code = "account_disabled"
	Forbidden           Code = "forbidden"
	NotFound            Code = "not_found"
	RateLimited         Code = "rate_limited"
	// Unavailable also stands for no answer, and for an answer that is not Postern's.
	Unavailable Code = "unavailable"
)

func (c Code) Error() string { return "postern: " + string(c) }

// Error is a call to Postern that failed.
type Error struct {
	Code Code
	// Detail names the cause, in English.
	Detail string
	// Status is that of the HTTP answer, or 0 if none arrived whole.
	Status int
	// RetryAfter is how long to wait, if the answer said so.
	RetryAfter time.Duration
	// RequestID finds the request in Postern's log.
	RequestID string

	cause error
}

func (e *Error) Error() string { return fmt.Sprintf("postern: %s: %s", string(e.Code), e.Detail) }

// Is reports whether target is the error's Code.
func (e *Error) Is(target error) bool { return target == error(e.Code) }

// Unwrap returns the reason why no answer arrived, if none did.
func (e *Error) Unwrap() error { return e.cause }

// Rejection is Postern's "no" to a token. Any other error from
// [Validator.Validate] means that the answer is not known.
type Rejection string

// The rejections.
const (
	UnknownToken      Rejection = "unknown"
	RevokedToken      Rejection = "revoked"
	ExpiredToken      Rejection = "expired"
	InsufficientScope Rejection = "insufficient_scope"
)

func (r Rejection) Error() string { return "postern: the token was rejected: " + string(r) }
