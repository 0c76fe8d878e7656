// Package web holds what every API does alike: errors, bodies and credentials.
package web

import (
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/internal/fault"
)

// Handler answers a request, or returns why it did not.
type Handler func(c *gin.Context) error

// Renderer writes a refusal in the form of one API.
type Renderer func(c *gin.Context, refusal *fault.Error)

// Handle adapts a handler whose errors are written by r.
func (r Renderer) Handle(handler Handler) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := handler(c); err != nil {
			c.Abort()
			r(c, Refusal(c, err))
		}
	}
}

// Handle adapts a handler whose errors are written as problem details.
func Handle(handler Handler) gin.HandlerFunc { return Renderer(WriteProblem).Handle(handler) }

// Refusal returns what the caller is told of err, which it keeps for the log.
// An error that is no refusal is an outage, and never a "no".
func Refusal(c *gin.Context, err error) *fault.Error {
	_ = c.Error(err)
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok {
		refusal = fault.New(fault.Unavailable, "the database or the directory is not answering; try again shortly")
	}
	if refusal.Code == fault.RateLimited || refusal.Code == fault.Unavailable {
		c.Header("Retry-After", strconv.FormatInt(max(1, Seconds(refusal.RetryAfter)), 10))
	}
	return refusal
}

// Status returns the HTTP status that a refusal has unless its API says otherwise.
func Status(code fault.Code) int {
	switch code {
	case fault.InvalidCode, fault.InvalidToken, fault.InvalidRefreshToken, fault.Untrusted, fault.InvalidClient, fault.InvalidCredentials:
		return http.StatusUnauthorized
	case fault.DomainNotAllowed, fault.NotInDirectory, fault.NoSeats, fault.AccountDisabled, fault.Forbidden, fault.InsufficientScope:
		return http.StatusForbidden
	case fault.NotFound:
		return http.StatusNotFound
	case fault.MethodNotAllowed:
		return http.StatusMethodNotAllowed
	case fault.Conflict:
		return http.StatusConflict
	case fault.TooLarge:
		return http.StatusRequestEntityTooLarge
	case fault.RateLimited:
		return http.StatusTooManyRequests
	case fault.Unavailable:
		return http.StatusServiceUnavailable
	case fault.Internal:
		return http.StatusInternalServerError
	default:
		return http.StatusBadRequest
	}
}

// problem is an error in the form of RFC 9457.
type problem struct {
	Type      string     `json:"type"`
	Title     string     `json:"title"`
	Status    int        `json:"status"`
	Code      fault.Code `json:"code"`
	Detail    string     `json:"detail"`
	RequestID string     `json:"request_id"`
}

// WriteProblem writes a refusal as problem details.
func WriteProblem(c *gin.Context, refusal *fault.Error) {
	status := Status(refusal.Code)
	Challenge(c, status, BearerChallenge(Credential(c, "Bearer") != "", refusal.Code))
	body, _ := json.Marshal(problem{"about:blank", http.StatusText(status), status, refusal.Code, refusal.Detail, RequestID(c)})
	c.Data(status, "application/problem+json", body)
}

// Seconds returns a duration in whole seconds, rounded up.
func Seconds(d time.Duration) int64 { return int64((d + time.Second - 1) / time.Second) }
