// Package ginauth is Postern's middleware for Gin. It stands apart so that
// package client needs only the standard library.
package ginauth

import (
	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/client"
)

// Require admits a user whose bearer token has all of the scopes. It answers
// anyone else as [client.Validator.Require] does, and aborts the chain.
func Require(validator *client.Validator, scopes ...string) gin.HandlerFunc {
	return func(c *gin.Context) {
		var ok bool
		if c.Request, ok = validator.Admit(c.Writer, c.Request, scopes...); !ok {
			c.Abort()
		}
	}
}

// Identity returns the user whom [Require] admitted.
func Identity(c *gin.Context) (client.Identity, bool) {
	return client.IdentityFrom(c.Request.Context())
}
