package pages

import (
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
	"github.com/postern-id/postern/tokens/scope"
)

// maxLocation keeps a redirect within the 4 KiB of headers that nginx takes by default.
const maxLocation = 3000

var errOtherBrowser = fault.New(fault.Forbidden, "a code works only in the browser that asked for it; enter your address to get one for this browser")

type codeView struct {
	Flow, Email, Problem string
	// Length is 0 if it is not known, and Blanks has a mark for each digit.
	Length int
	Blanks string
	Resent bool
	// Wait is the seconds until another code can be sent.
	Wait int64
}

var codePage = newPage[codeView]("card", "code")

func (p *Pages) startedHere(c *gin.Context, f flow) bool {
	return f.Challenge != "" && f.Challenge == pkce.Of(p.browser.read(c))
}

// awaitingCode runs a step only while this browser still has to give its code.
func (p *Pages) awaitingCode(next step) step {
	return func(c *gin.Context, f flow, given url.Values) error {
		if !p.startedHere(c, f) {
			return p.askForAddress(c, f, "", errOtherBrowser)
		}
		who, signedIn, err := p.Visitor(c)
		if err != nil {
			return p.showCode(c, f, err)
		}
		// Another tab has used the code. A session from before the flow does not count: a fresh sign-in was asked for.
		if signedIn && who.Email == f.Email && who.TokenID != f.Session {
			return redirect(c, f.Next)
		}
		return next(c, f, given)
	}
}

// goToCode gives the code page a URL of its own where it can, because a phone
// may reload the page when its user comes back from their mail.
func (p *Pages) goToCode(c *gin.Context, f flow) error {
	if location := p.root + codePath + "?flow=" + p.seal(f); len(location) <= maxLocation {
		return redirect(c, location)
	}
	return p.showCode(c, f, nil)
}

func (p *Pages) askForCode(c *gin.Context, f flow, _ url.Values) error { return p.showCode(c, f, nil) }

func (p *Pages) showCode(c *gin.Context, f flow, problem error) error {
	around := p.formFrame(c, tokens.Identity{}, leaves)
	view := codeView{
		Flow: p.seal(f), Email: f.Email, Length: f.CodeLength, Blanks: strings.Repeat("·", f.CodeLength), Resent: f.Resent && problem == nil,
		Wait: max(0, web.Seconds(time.UnixMilli(f.ResendAt).Sub(p.deps.Clock()))),
	}
	around.Status, view.Problem = explain(c, problem)
	return codePage.show(p, c, around, view)
}

func (p *Pages) resend(c *gin.Context, f flow, _ url.Values) error {
	f, err := p.sendCode(c, f)
	if err != nil {
		return p.showCode(c, f, err)
	}
	f.Resent = true
	return p.goToCode(c, f)
}

func (p *Pages) takeCode(c *gin.Context, f flow, form url.Values) error {
	switch err := p.redeem(c, f.Email, form.Get("code")); {
	case fault.CodeOf(err) == fault.InvalidScope:
		return fault.New(fault.Forbidden, "the account %s is not an administrator, so it cannot open the console", f.Email)
	case err != nil:
		return p.showCode(c, f, err)
	}
	return redirect(c, f.Next)
}

// redeem trades a code for a session, which replaces the one that the browser had.
func (p *Pages) redeem(c *gin.Context, email, typed string) error {
	earlier, wasSignedIn, err := p.Visitor(c)
	if err != nil {
		return err
	}
	attempt := signin.Attempt{
		Verifier: p.browser.read(c), Client: web.Network(c),
		Tokens: tokens.Request{Lifetime: p.entrance.lifetime, DeviceID: earlier.DeviceID, DeviceName: deviceName(c.Request.UserAgent())},
	}
	if p.entrance.forAdmins {
		attempt.Tokens.Scope, attempt.Tokens.DeviceName = scope.Stored(scope.Admin), "Admin console, "+attempt.Tokens.DeviceName
	}
	if attempt.Address, err = accounts.ParseAddress(email); err != nil {
		return err
	}
	if attempt.Code, err = signin.ParseCode(typed); err != nil {
		return err
	}
	pair, err := p.deps.SignIn.Verify(web.Context(c, ""), attempt)
	if err != nil {
		return err
	}
	p.session.write(c, pair.AuthToken, pair.ExpiresIn)
	if wasSignedIn && earlier.UserID != pair.UserID {
		// The code is spent and the earlier token is gone from the browser, so a failure here is only logged.
		if err := p.endDevice(c, earlier, earlier.DeviceID); err != nil {
			_ = c.Error(err)
		}
	}
	return nil
}
