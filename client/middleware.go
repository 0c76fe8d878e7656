package client

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"time"
)

type identityKey struct{}

// IdentityFrom returns the identity that the middleware put in a request's context.
func IdentityFrom(ctx context.Context) (Identity, bool) {
	who, ok := ctx.Value(identityKey{}).(Identity)
	return who, ok
}

// ContextWithIdentity returns a context in which [IdentityFrom] finds who. It lets
// you test a handler without Postern.
func ContextWithIdentity(ctx context.Context, who Identity) context.Context {
	return context.WithValue(ctx, identityKey{}, who)
}

// Require returns middleware that admits a user whose bearer token has all of
// the scopes, and puts their identity in the context. It answers 401 without a
// good token, 403 if the token lacks a scope or a user, and 503 if that is not known.
func (v *Validator) Require(scopes ...string) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if admitted, ok := v.Admit(w, r, scopes...); ok {
				next.ServeHTTP(w, admitted)
			}
		})
	}
}

// Admit is [Validator.Require] for routers with middleware of another shape. It
// returns the request with the identity in its context, or answers it and returns false.
func (v *Validator) Admit(w http.ResponseWriter, r *http.Request, scopes ...string) (*http.Request, bool) {
	token := bearerToken(r)
	who, err := v.Validate(r.Context(), token, scopes...)
	rejection, rejected := errors.AsType[Rejection](err)
	switch {
	case err == nil && who.UserID != "":
		return r.WithContext(ContextWithIdentity(r.Context(), who)), true
	case err == nil:
		writeProblem(w, http.StatusForbidden, Forbidden, "the token is a client's own, and has no user")
	case !rejected:
		v.writeOutage(w, r, err)
	case rejection == InsufficientScope:
		w.Header().Set("WWW-Authenticate", `Bearer error="insufficient_scope"`)
		writeProblem(w, http.StatusForbidden, Forbidden, "the auth token needs the scope "+strings.Join(scopes, " "))
	case token == "":
		w.Header().Set("WWW-Authenticate", `Bearer realm="postern"`)
		writeProblem(w, http.StatusUnauthorized, InvalidToken, "send the auth token as Authorization: Bearer <auth_token>")
	default:
		w.Header().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
		writeProblem(w, http.StatusUnauthorized, InvalidToken, "the auth token is "+string(rejection))
	}
	return r, false
}

func bearerToken(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// writeOutage also serves for a wrong trusted secret, which is no fault of the
// user's. The cause goes to the log, since it names internal addresses.
func (v *Validator) writeOutage(w http.ResponseWriter, r *http.Request, err error) {
	if !errors.Is(r.Context().Err(), context.Canceled) {
		v.api.logger().ErrorContext(r.Context(), "could not validate a token", "error", err)
	}
	w.Header().Set("Retry-After", strconv.Itoa(int(pauseAfter(err)/time.Second)))
	writeProblem(w, http.StatusServiceUnavailable, Unavailable, "the auth token could not be checked; try again shortly")
}

// pauseAfter returns how long to leave Postern alone after a failure.
func pauseAfter(err error) time.Duration {
	if failure, ok := errors.AsType[*Error](err); ok {
		return min(max(failure.RetryAfter, time.Second), time.Minute)
	}
	return time.Second
}

func writeProblem(w http.ResponseWriter, status int, code Code, detail string) {
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(problem{Title: http.StatusText(status), Status: status, Code: code, Detail: detail})
}
