package pages

import (
	"cmp"
	"net/url"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/tokens"
)

const signedOutPath = "/signed-out"

// notices say what has just been done. A link can pick one, but not write its own.
var notices = map[string]string{
	"device":       "The device was signed out.",
	"disconnected": "The application was disconnected.",
	"revoked":      "The API key was revoked.",
	"kept":         "Your API key has changed since that page was opened, so it was left as it is.",
}

type accountView struct {
	Notice    string
	Approvals bool
	Devices   []deviceView
	// OAuth is false if there are no applications or keys, because it is switched off.
	OAuth        bool
	Applications []applicationView
	Key          keyView
}

type deviceView struct {
	ID, Name, Since, LastUsed string
	Current                   bool
}

var accountPage = newPage[accountView]("area", "account")

func (p *Pages) mountAccount(router gin.IRouter) {
	router.GET(accountPath, p.Handle(p.signedIn(p.account)))
	router.POST("/account/sign-out", p.Handle(p.acting(p.signOutDevice)))
	router.POST("/account/sign-out-everywhere", p.Handle(p.acting(p.signOutEverywhere)))
	router.GET(signedOutPath, p.Handle(p.afterSignOut))
	if p.deps.OAuth != nil {
		router.POST("/account/disconnect", p.Handle(p.acting(p.disconnect)))
		router.POST("/account/api-key", p.Handle(p.acting(p.onKey(p.newKey))))
		router.POST("/account/api-key/revoke", p.Handle(p.acting(p.onKey(p.revokeKey))))
	}
}

// signedIn adapts a page for users. Anyone else signs in first, and comes back.
func (p *Pages) signedIn(show func(*gin.Context, tokens.Identity) error) web.Handler {
	return func(c *gin.Context) error {
		switch who, signedIn, err := p.Visitor(c); {
		case err != nil:
			return err
		case signedIn:
			return show(c, who)
		case c.Request.URL.Path == p.home:
			return redirect(c, p.root+signInPath)
		}
		return redirect(c, p.root+signInPath+"?next="+url.QueryEscape(c.Request.URL.RequestURI()))
	}
}

// action is what a user's form does.
type action func(c *gin.Context, who tokens.Identity, form url.Values) error

func (p *Pages) acting(act action) web.Handler {
	return func(c *gin.Context) error {
		form, who, err := p.readVisitorForm(c)
		if err != nil {
			return err
		}
		if who.UserID == "" {
			return redirect(c, p.root+signInPath)
		}
		return act(c, who, form)
	}
}

// done leads back to the account page with one of the notices, unless there was an error.
func done(c *gin.Context, notice string, err error) error {
	if err != nil {
		return err
	}
	return redirect(c, accountPath+"?done="+notice)
}

func (p *Pages) account(c *gin.Context, who tokens.Identity) error {
	ctx := c.Request.Context()
	view := accountView{Notice: notices[c.Query("done")], Approvals: p.deps.Approvals != nil, OAuth: p.deps.OAuth != nil}
	devices, err := p.deps.Tokens.Devices(ctx, who.UserID)
	if err != nil {
		return err
	}
	view.Devices = p.deviceViews(devices, who)
	if view.OAuth {
		if view.Applications, view.Key, err = p.grants(ctx, who); err != nil {
			return err
		}
	}
	return accountPage.show(p, c, p.formFrame(c, who, stays), view)
}

// deviceViews lists this browser first, and then the others by their last use.
func (p *Pages) deviceViews(devices []tokens.Device, who tokens.Identity) []deviceView {
	slices.SortStableFunc(devices, func(a, b tokens.Device) int { return b.LastUsedAt.Compare(a.LastUsedAt) })
	var list []deviceView
	for _, d := range devices {
		view := deviceView{d.ID, cmp.Or(d.Name, "Unnamed device"), date(d.CreatedAt), ago(p.deps.Clock().Sub(d.LastUsedAt)), d.ID == who.DeviceID}
		if view.Current {
			list = slices.Insert(list, 0, view)
		} else {
			list = append(list, view)
		}
	}
	return list
}

func (p *Pages) signOutDevice(c *gin.Context, who tokens.Identity, form url.Values) error {
	if device := form.Get("device"); device != "" && device != who.DeviceID {
		return done(c, "device", p.endDevice(c, who, device))
	}
	if err := p.SignOut(c, who); err != nil {
		return err
	}
	return redirect(c, signedOutPath)
}

func (p *Pages) signOutEverywhere(c *gin.Context, who tokens.Identity, _ url.Values) error {
	if err := p.deps.Tokens.SignOutAll(web.Context(c, who.UserID), who.UserID); err != nil {
		return err
	}
	p.session.clear(c)
	return redirect(c, signedOutPath)
}

// afterSignOut never tells someone who is signed in that they are not.
func (p *Pages) afterSignOut(c *gin.Context) error {
	switch _, signedIn, err := p.Visitor(c); {
	case err != nil:
		return err
	case signedIn:
		return redirect(c, p.home)
	}
	return p.SignedOut(c)
}
