package eyre

import (
	"encoding/base64"
	"encoding/binary"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/secrets"
)

const (
	cookiePrefix   = "urbauth-~"
	cookieLifetime = 30 * 24 * time.Hour
)

// cookies hold a client's secret and an expiry, sealed. The secret is looked
// up at each use, so there is no session to store or to revoke.
type cookies struct {
	key    *secrets.Key
	secure bool
}

func (k cookies) issue(ship, secret string) *http.Cookie {
	expiry := binary.BigEndian.AppendUint64(nil, uint64(time.Now().Add(cookieLifetime).Unix())) //nolint:gosec // It is after 1970.
	return &http.Cookie{                                                                        //nolint:gosec // It is secure wherever the public URL is.
		Name: cookiePrefix + ship, Value: base64.RawURLEncoding.EncodeToString(k.key.Seal(append(expiry, secret...))),
		Path: "/", MaxAge: int(cookieLifetime.Seconds()), HttpOnly: true, Secure: k.secure, SameSite: http.SameSiteStrictMode,
	}
}

// secret returns what the first live cookie of ours holds.
func (k cookies) secret(sent []*http.Cookie) (string, bool) {
	for _, cookie := range sent {
		sealed, err := base64.RawURLEncoding.DecodeString(cookie.Value)
		if err != nil || !strings.HasPrefix(cookie.Name, cookiePrefix) {
			continue
		}
		plain, err := k.key.Open(sealed)
		if err == nil && time.Now().Unix() < int64(binary.BigEndian.Uint64(plain)) { //nolint:gosec // It was sealed by issue.
			return string(plain[8:]), true
		}
	}
	return "", false
}

func (a api) login(c *gin.Context) error {
	body, err := web.ReadBody(c)
	if err != nil {
		return err
	}
	site, secret, err := a.approvals.LogIn(c.Request.Context(), web.Network(c), passwords(strings.TrimSpace(string(body))))
	if fault.CodeOf(err) == fault.InvalidClient {
		return fault.Invalid("send password=<client secret>, of an active client that is registered as a site")
	}
	if err == nil {
		http.SetCookie(c.Writer, a.cookies.issue(site.Ship, secret))
		c.Status(http.StatusNoContent)
	}
	return err
}

// passwords returns the readings of a body: the npm client sends the password as it is, and others as a form.
func passwords(body string) (readings []string) {
	raw, found := strings.CutPrefix(body, "password=")
	if found && raw != "" {
		readings = append(readings, raw)
	}
	form, _ := url.ParseQuery(body)
	if decoded := form.Get("password"); decoded != "" && decoded != raw {
		readings = append(readings, decoded)
	}
	return readings
}

// site returns the site whose cookie the request carries. Eyre refuses with 403, not 401.
func (a api) site(c *gin.Context) (approvals.Site, error) {
	secret, found := a.cookies.secret(c.Request.Cookies())
	if !found {
		return approvals.Site{}, fault.New(fault.Forbidden, "the cookie is missing or has expired; log in at /~/login")
	}
	site, err := a.approvals.SiteBySecret(c.Request.Context(), secret)
	if fault.CodeOf(err) == fault.InvalidClient {
		return site, fault.New(fault.Forbidden, "the client secret behind this cookie no longer passes; log in at /~/login")
	}
	return site, err
}
