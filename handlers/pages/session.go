package pages

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
)

const sessionLifetime = 30 * 24 * time.Hour

// cookie is one that scripts cannot read, and that other sites' posts do not carry.
type cookie struct {
	name   string
	secure bool
}

func newCookie(name string, secure bool) cookie {
	if secure {
		name = "__Host-" + name // No sibling subdomain can set a cookie with this prefix.
	}
	return cookie{name, secure}
}

func (k cookie) read(c *gin.Context) string {
	found, err := c.Request.Cookie(k.name)
	if err != nil {
		return ""
	}
	return found.Value
}

func (k cookie) write(c *gin.Context, value string, lifetime time.Duration) {
	http.SetCookie(c.Writer, &http.Cookie{ //nolint:gosec // It is Secure wherever the public URL allows.
		Name: k.name, Value: value, Path: "/", MaxAge: int(lifetime / time.Second),
		Secure: k.secure, HttpOnly: true, SameSite: http.SameSiteLaxMode,
	})
}

func (k cookie) clear(c *gin.Context) { k.write(c, "", -time.Second) }

// Visitor returns who is signed in to this browser, if anyone. An error means that this is not known.
func (p *Pages) Visitor(c *gin.Context) (who tokens.Identity, signedIn bool, err error) {
	who, err = p.deps.Tokens.Validate(p.session.read(c))
	// A client must not be able to turn the token that it was given into the user's session.
	if fault.CodeOf(err) == fault.InvalidToken || who.ClientID != "" {
		return tokens.Identity{}, false, nil
	}
	return who, err == nil, err
}

// SignOut ends the browser's session and clears its cookie. It writes no body.
func (p *Pages) SignOut(c *gin.Context, who tokens.Identity) error {
	protect(c, stays)
	if err := p.endDevice(c, who, who.DeviceID); err != nil {
		return err
	}
	p.session.clear(c)
	return nil
}

func (p *Pages) endDevice(c *gin.Context, who tokens.Identity, deviceID string) error {
	return unlessGone(p.deps.Tokens.SignOut(web.Context(c, who.UserID), who.UserID, deviceID))
}

// unlessGone takes it as a success that what was to be removed is not there, as after a second click.
func unlessGone(err error) error {
	if fault.CodeOf(err) == fault.NotFound {
		return nil
	}
	return err
}
