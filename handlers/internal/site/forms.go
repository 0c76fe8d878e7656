package site

import (
	"crypto/hmac"
	"encoding/base64"
	"net/url"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/tokens"
)

// browserLifetime is the longest that browsers keep a cookie.
const browserLifetime = 400 * 24 * time.Hour

var (
	errCrossSite = fault.New(fault.Forbidden, "the form was sent from another site, so nothing was changed")
	errStaleForm = fault.New(fault.Forbidden, "the page had expired, or this browser is blocking cookies; please try again")
	errOtherUser = fault.New(fault.Forbidden, "another account has signed in since the page was opened; go back and reload it")
)

// csrfToken ties a form to the browser, and to the user, that it was shown to.
type csrfToken struct{ User, Token string }

// browserSecret returns the random value that tells this browser from others,
// and gives it one if it has none. All tabs share it and it never changes, so
// no tab can spoil another's form or code.
func (s *Site) browserSecret(c *gin.Context) string {
	secret := s.browser.read(c)
	if secret == "" {
		secret = secrets.Random("")
		s.browser.write(c, secret, browserLifetime)
	}
	return secret
}

func (s *Site) newCSRFToken(secret, userID string) csrfToken {
	return csrfToken{userID, base64.RawURLEncoding.EncodeToString(s.formKey.Sum([]byte(secret + "\x00" + userID)))}
}

// FormFrame is the frame of a page with forms. Who is empty on the way to signing in.
func (s *Site) FormFrame(c *gin.Context, who tokens.Identity, forms FormTarget) Frame {
	return Frame{Forms: forms, CSRF: s.newCSRFToken(s.browserSecret(c), who.UserID), Email: who.Email}
}

// ReadForm returns a form that one of these pages posted. It refuses, as
// Forbidden, one from another site or browser, or one that was shown to another user.
func (s *Site) ReadForm(c *gin.Context) (url.Values, error) {
	form, _, err := s.readVisitorForm(c)
	return form, err
}

// readVisitorForm returns the visitor too, who is empty if their session has ended meanwhile.
func (s *Site) readVisitorForm(c *gin.Context) (url.Values, tokens.Identity, error) {
	form, err := s.readSameOrigin(c)
	if err != nil {
		return nil, tokens.Identity{}, err
	}
	if err := s.checkCSRFToken(c, form); err != nil {
		return nil, tokens.Identity{}, err
	}
	who, signedIn, err := s.Visitor(c)
	if signedIn && who.UserID != form.Get("user") {
		return nil, tokens.Identity{}, errOtherUser
	}
	return form, who, err
}

func (s *Site) readSameOrigin(c *gin.Context) (url.Values, error) {
	setPageHeaders(c, SameOrigin)
	if s.origins.Check(c.Request) != nil {
		return nil, errCrossSite
	}
	return web.ReadForm(c)
}

func (s *Site) checkCSRFToken(c *gin.Context, form url.Values) error {
	secret := s.browser.read(c)
	if secret == "" || !hmac.Equal([]byte(form.Get("csrf")), []byte(s.newCSRFToken(secret, form.Get("user")).Token)) {
		return errStaleForm
	}
	return nil
}
