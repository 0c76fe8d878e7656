package site

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
)

// cookie is one that scripts cannot read, and that other sites' posts do not carry.
type cookie struct {
	name, path string
	sameSite   http.SameSite
	secure     func(*http.Request) bool
}

func (k cookie) blank(c *gin.Context) *http.Cookie {
	blank := &http.Cookie{Name: k.name, Path: k.path, HttpOnly: true, SameSite: k.sameSite} //nolint:gosec // It is Secure wherever it can be.
	if k.secure(c.Request) {
		// No sibling subdomain can set a cookie with this prefix, which allows no other path.
		blank.Name, blank.Path, blank.Secure = "__Host-"+k.name, "/", true
	}
	return blank
}

func (k cookie) read(c *gin.Context) string {
	found, err := c.Request.Cookie(k.blank(c).Name)
	if err != nil {
		return ""
	}
	return found.Value
}

func (k cookie) write(c *gin.Context, value string, lifetime time.Duration) {
	filled := k.blank(c) //nolint:gosec // It has its attributes already.
	filled.Value, filled.MaxAge = value, int(lifetime/time.Second)
	http.SetCookie(c.Writer, filled)
}

func (k cookie) clear(c *gin.Context) { k.write(c, "", -time.Second) }

// Visitor returns who is signed in to this browser, if anyone. An error means that this is not known.
func (s *Site) Visitor(c *gin.Context) (who tokens.Identity, signedIn bool, err error) {
	who, err = s.deps.Tokens.Validate(s.session.read(c))
	// Neither a client nor a device with a narrow token may turn it into the whole account.
	if fault.CodeOf(err) == fault.InvalidToken || who.Narrowed {
		return tokens.Identity{}, false, nil
	}
	if err != nil {
		return who, false, err
	}
	if signedIn = s.config.Admit(who) == nil; !signedIn {
		who = tokens.Identity{}
	}
	return who, signedIn, nil
}

// SignOut ends the browser's session and clears its cookie. It writes no body.
func (s *Site) SignOut(c *gin.Context, who tokens.Identity) error {
	setPageHeaders(c, SameOrigin)
	if err := s.SignOutDevice(c, who, who.DeviceID); err != nil {
		return err
	}
	s.session.clear(c)
	return nil
}

// SignOutEverywhere ends all of the user's sessions and clears the browser's cookie. It writes no body.
func (s *Site) SignOutEverywhere(c *gin.Context, who tokens.Identity) error {
	if err := s.deps.Members.EndAccess(web.Context(c, who.UserID), events.SignedOutEverywhere, who.UserID, ""); err != nil {
		return err
	}
	s.session.clear(c)
	return nil
}

// SignOutDevice ends one of the user's devices, if it is still there.
func (s *Site) SignOutDevice(c *gin.Context, who tokens.Identity, deviceID string) error {
	return IgnoreNotFound(s.deps.Members.EndAccess(web.Context(c, who.UserID), events.DeviceSignedOut, who.UserID, deviceID))
}

// IgnoreNotFound takes it as a success that what was to be removed is not there, as after a second click.
func IgnoreNotFound(err error) error {
	if fault.CodeOf(err) == fault.NotFound {
		return nil
	}
	return err
}
