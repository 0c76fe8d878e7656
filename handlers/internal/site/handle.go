package site

import (
	"errors"
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/tokens"
)

// Handle adapts a handler whose errors are shown as the error page.
func (s *Site) Handle(handler web.Handler) gin.HandlerFunc {
	return web.Renderer(s.showError).Handle(func(c *gin.Context) error {
		setPageHeaders(c, SameOrigin)
		return handler(c)
	})
}

// HandleSignedIn adapts a page for users. Anyone else signs in first, and comes back.
func (s *Site) HandleSignedIn(show func(*gin.Context, tokens.Identity) error) gin.HandlerFunc {
	return s.Handle(func(c *gin.Context) error {
		switch who, signedIn, err := s.Visitor(c); {
		case err != nil:
			return err
		case signedIn:
			return show(c, who)
		case c.Request.URL.Path == s.config.Home:
			return Redirect(c, s.config.Root+SignInPath)
		}
		return Redirect(c, s.config.Root+SignInPath+"?next="+url.QueryEscape(c.Request.URL.RequestURI()))
	})
}

// FormHandler is what a user's form does.
type FormHandler func(c *gin.Context, who tokens.Identity, form url.Values) error

// HandleForm adapts a form for users, which it checks as ReadForm does. Anyone else is sent to sign in.
func (s *Site) HandleForm(handler FormHandler) gin.HandlerFunc {
	return s.Handle(func(c *gin.Context) error {
		form, who, err := s.readVisitorForm(c)
		if err != nil {
			return err
		}
		if who.UserID != "" {
			// The session may also end while the form's change waits for its turn.
			if err := handler(c, who, form); !errors.Is(err, tokens.Revoked) {
				return err
			}
		}
		return Redirect(c, s.config.Root+SignInPath)
	})
}

// Redirect sends the browser to a local path, exactly as it is given.
func Redirect(c *gin.Context, path string) error {
	c.Header("Location", path)
	c.Status(http.StatusSeeOther)
	return nil
}
