// Package fault holds the refusals that Postern explains to its callers.
//
// A fault knows nothing of HTTP; each API renders it in its own way. An error
// that is not a fault means that no answer could be found, and is never shown
// as a refusal.
package fault

import (
	"errors"
	"fmt"
	"time"
)

// Code is the stable, machine-readable name of a refusal.
type Code string

// The refusals. Their text is part of the API.
const (
	InvalidRequest      Code = "invalid_request"
	InvalidEmail        Code = "invalid_email"
	InvalidScope        Code = "invalid_scope"
	InvalidCode         Code = "invalid_code"
	InvalidCredentials  Code = "invalid_credentials"
	InvalidToken        Code = "invalid_token"
	InvalidRefreshToken Code = "invalid_refresh_token"
	Untrusted           Code = "untrusted"
	DomainNotAllowed    Code = "domain_not_allowed"
	NotInDirectory      Code = "not_in_directory"
	NoSeats             Code = "no_seats"
	AccountDisabled     Code = "account_disabled"
	Forbidden           Code = "forbidden"
	NotFound            Code = "not_found"
	Conflict            Code = "conflict"
	MethodNotAllowed    Code = "method_not_allowed"
	TooLarge            Code = "too_large"
	RateLimited         Code = "rate_limited"
	Unavailable         Code = "unavailable"
	Internal            Code = "internal"
)

// The further refusals of OAuth 2.0 and OpenID Connect, under the names that those give them.
const (
	InvalidClient           Code = "invalid_client"
	InvalidGrant            Code = "invalid_grant"
	UnauthorizedClient      Code = "unauthorized_client"
	UnsupportedGrantType    Code = "unsupported_grant_type"
	UnsupportedResponseType Code = "unsupported_response_type"
	InsufficientScope       Code = "insufficient_scope"
	AccessDenied            Code = "access_denied"
	LoginRequired           Code = "login_required"
	ConsentRequired         Code = "consent_required"
	RequestNotSupported     Code = "request_not_supported"
	RequestURINotSupported  Code = "request_uri_not_supported"
)

// Error is a refusal. Its detail names the cause and is safe to show to the caller.
type Error struct {
	Code   Code
	Detail string
	// RetryAfter is how long to wait before the same request can succeed, if that is known.
	RetryAfter time.Duration
}

func (e *Error) Error() string { return e.Detail }

// New returns a refusal with a formatted detail.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Detail: fmt.Sprintf(format, args...)}
}

// Invalid returns the commonest refusal, InvalidRequest.
func Invalid(format string, args ...any) error { return New(InvalidRequest, format, args...) }

// Wait returns a RateLimited refusal that ends after the given time.
func Wait(after time.Duration, detail string) *Error {
	return &Error{Code: RateLimited, Detail: detail, RetryAfter: after}
}

// CodeOf returns the code of the refusal in err, or "" if err holds none.
func CodeOf(err error) Code {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Code
	}
	return ""
}
