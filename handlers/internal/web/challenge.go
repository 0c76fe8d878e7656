package web

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/internal/fault"
)

// The challenges of a 401. RFC 7617 requires a realm of Basic, and RFC 6750 at least one parameter of Bearer.
const (
	BasicChallenge  = `Basic realm="postern", charset="UTF-8"`
	bearerChallenge = `Bearer realm="postern"`
)

// BearerChallenge names the refusal if a token was sent and is its cause (RFC 6750, section 3.1).
func BearerChallenge(tokenSent bool, code fault.Code) string {
	if tokenSent && (code == fault.InvalidToken || code == fault.InsufficientScope) {
		return bearerChallenge + `, error="` + string(code) + `"`
	}
	return bearerChallenge
}

// Challenge gives a 401 its WWW-Authenticate header, unless the handler has set one.
func Challenge(c *gin.Context, status int, challenge string) {
	if status == http.StatusUnauthorized && c.Writer.Header().Get("WWW-Authenticate") == "" {
		c.Header("WWW-Authenticate", challenge)
	}
}
