package pages

import (
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/site"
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
	Devices   []site.DeviceView
	// OAuth is false if there are no applications or keys, because it is switched off.
	OAuth        bool
	Applications []applicationView
	Key          keyView
}

var accountPage = site.NewPage[accountView](templates, "shell_area", "account")

func (p *Pages) mountAccount(router gin.IRouter) {
	router.GET(accountPath, p.HandleSignedIn(p.account))
	router.POST("/account/sign-out", p.HandleForm(p.signOutDevice))
	router.POST("/account/sign-out-everywhere", p.HandleForm(p.signOutEverywhere))
	router.GET(signedOutPath, p.Handle(p.afterSignOut))
	if p.deps.OAuth != nil {
		router.POST("/account/disconnect", p.HandleForm(p.disconnect))
		router.POST("/account/api-key", p.HandleForm(p.onKey(p.newKey)))
		router.POST("/account/api-key/revoke", p.HandleForm(p.onKey(p.revokeKey)))
	}
}

// done leads back to the account page with one of the notices, unless there was an error.
func done(c *gin.Context, notice string, err error) error {
	if err != nil {
		return err
	}
	return site.Redirect(c, accountPath+"?done="+notice)
}

func (p *Pages) account(c *gin.Context, who tokens.Identity) error {
	ctx := c.Request.Context()
	view := accountView{Notice: notices[c.Query("done")], Approvals: p.deps.Approvals != nil, OAuth: p.deps.OAuth != nil}
	devices, err := p.deps.Tokens.Devices(ctx, who.UserID)
	if err != nil {
		return err
	}
	view.Devices = p.DeviceViews(devices, who)
	if view.OAuth {
		if view.Applications, view.Key, err = p.grants(ctx, who); err != nil {
			return err
		}
	}
	return accountPage.Show(p.Site, c, p.FormFrame(c, who, site.SameOrigin), view)
}

func (p *Pages) signOutDevice(c *gin.Context, who tokens.Identity, form url.Values) error {
	if device := form.Get("device"); device != "" && device != who.DeviceID {
		return done(c, "device", p.SignOutDevice(c, who, device))
	}
	if err := p.SignOut(c, who); err != nil {
		return err
	}
	return site.Redirect(c, signedOutPath)
}

func (p *Pages) signOutEverywhere(c *gin.Context, who tokens.Identity, _ url.Values) error {
	if err := p.SignOutEverywhere(c, who); err != nil {
		return err
	}
	return site.Redirect(c, signedOutPath)
}

// afterSignOut never tells someone who is signed in that they are not.
func (p *Pages) afterSignOut(c *gin.Context) error {
	switch _, signedIn, err := p.Visitor(c); {
	case err != nil:
		return err
	case signedIn:
		return site.Redirect(c, accountPath)
	}
	return p.SignedOut(c)
}
