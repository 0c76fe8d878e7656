package site

import (
	"cmp"
	"net/url"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/pkce"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
)

// maxLocation keeps a redirect within the 4 KiB of headers that nginx takes by default.
const maxLocation = 3000

var errOtherBrowser = fault.New(fault.Forbidden, "a code works only in the browser that asked for it; enter your address to get one for this browser")

type codeView struct {
	Flow, Email, Problem string
	// Length is 0 if it is not known, and Placeholder has a mark for each digit.
	Length      int
	Placeholder string
	Resent      bool
	// Wait is the seconds until another code can be sent.
	Wait int64
}

var codePage = NewPage[codeView](templates, "code")

func (s *Site) startedHere(c *gin.Context, f flow) bool {
	return f.Challenge != "" && f.Challenge == pkce.Of(s.browser.read(c))
}

// awaitingCode runs a step only while this browser still has to give its code.
func (s *Site) awaitingCode(next step) step {
	return func(c *gin.Context, f flow, values url.Values) error {
		if !s.startedHere(c, f) {
			return s.askForAddress(c, f, "", errOtherBrowser)
		}
		who, signedIn, err := s.Visitor(c)
		if err != nil {
			return s.showCode(c, f, err)
		}
		// Another tab has used the code. A session from before the flow does not count: a fresh sign-in was asked for.
		if signedIn && who.Email == f.Email && who.TokenID != f.Session {
			return Redirect(c, f.Next)
		}
		return next(c, f, values)
	}
}

// goToCode gives the code page a URL of its own where it can, because a phone
// may reload the page when its user comes back from their mail.
func (s *Site) goToCode(c *gin.Context, f flow) error {
	if location := s.config.Root + codePath + "?flow=" + s.seal(f); len(location) <= maxLocation {
		return Redirect(c, location)
	}
	return s.showCode(c, f, nil)
}

func (s *Site) askForCode(c *gin.Context, f flow, _ url.Values) error { return s.showCode(c, f, nil) }

func (s *Site) showCode(c *gin.Context, f flow, problem error) error {
	frame := s.FormFrame(c, tokens.Identity{}, AnyOrigin)
	view := codeView{
		Flow: s.seal(f), Email: f.Email, Length: f.CodeLength, Placeholder: strings.Repeat("·", f.CodeLength), Resent: f.Resent && problem == nil,
		Wait: max(0, web.Seconds(time.UnixMilli(f.ResendAt).Sub(s.deps.Clock()))),
	}
	frame.Status, view.Problem = FormError(c, problem)
	return codePage.Show(s, c, frame, view)
}

func (s *Site) resend(c *gin.Context, f flow, _ url.Values) error {
	f, err := s.sendCode(c, f)
	if err != nil {
		return s.showCode(c, f, err)
	}
	f.Resent = true
	return s.goToCode(c, f)
}

func (s *Site) submitCode(c *gin.Context, f flow, form url.Values) error {
	switch err := s.redeem(c, f.Email, form.Get("code")); {
	case fault.CodeOf(err) == fault.InvalidScope:
		// The account lacks the site's scope, and Admit has the words for that.
		return cmp.Or(s.config.Admit(tokens.Identity{Email: f.Email}), err)
	case err != nil:
		return s.showCode(c, f, err)
	}
	return Redirect(c, f.Next)
}

// redeem trades a code for a session, which replaces the one that the browser had.
func (s *Site) redeem(c *gin.Context, email, typed string) error {
	earlier, wasSignedIn, err := s.Visitor(c)
	if err != nil {
		return err
	}
	attempt := signin.Attempt{
		Verifier: s.browser.read(c), Client: web.Network(c),
		Tokens: tokens.Request{
			Scope: s.config.Scope, Lifetime: s.config.SessionLifetime,
			DeviceID: earlier.DeviceID, DeviceName: s.config.DeviceNamePrefix + deviceName(c.Request.UserAgent()),
		},
	}
	if attempt.Address, err = accounts.ParseAddress(email); err != nil {
		return err
	}
	if attempt.Code, err = signin.ParseCode(typed); err != nil {
		return err
	}
	pair, err := s.deps.SignIn.Verify(web.Context(c, ""), attempt)
	if err != nil {
		return err
	}
	s.session.write(c, pair.AuthToken, pair.ExpiresIn)
	if wasSignedIn && earlier.UserID != pair.UserID {
		// The code is spent and the earlier token is gone from the browser, so a failure here is only logged.
		if err := s.SignOutDevice(c, earlier, earlier.DeviceID); err != nil {
			_ = c.Error(err)
		}
	}
	return nil
}
