package pages

import (
	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/site"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// Consent is what an application asks of a user.
type Consent struct {
	// Host is where the user is sent afterwards. Unlike the name, an application cannot choose it freely.
	Application, Host string
	Scope             scope.Set
	// Action is the local path, with its query, to which decision=allow or decision=deny is posted.
	Action string
}

type consentView struct {
	Consent
	Permissions permissions
}

type signOutView struct{ Action string }

var (
	consentPage   = site.NewPage[consentView](templates, "consent")
	signOutPage   = site.NewPage[signOutView](templates, "signout")
	signedOutPage = site.NewPage[struct{}](templates, "signedout")
)

// Consent asks the user whether an application may have a scope.
func (p *Pages) Consent(c *gin.Context, who tokens.Identity, asked Consent) error {
	if err := site.CheckLocal(asked.Action); err != nil {
		return err
	}
	return consentPage.Show(p.Site, c, p.FormFrame(c, who, site.AnyOrigin), consentView{asked, describe(asked.Scope)})
}

// ConfirmSignOut asks the user whether to sign out, with a form that posts to a local path.
func (p *Pages) ConfirmSignOut(c *gin.Context, who tokens.Identity, action string) error {
	if err := site.CheckLocal(action); err != nil {
		return err
	}
	return signOutPage.Show(p.Site, c, p.FormFrame(c, who, site.AnyOrigin), signOutView{action})
}

// SignedOut tells the user that they are signed out.
func (p *Pages) SignedOut(c *gin.Context) error {
	return signedOutPage.Show(p.Site, c, site.Frame{}, struct{}{})
}
