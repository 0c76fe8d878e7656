package oidc

import (
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/oauth"
)

const confirmLogoutPath = "/v1/logout/confirm"

func (a API) logout(c *gin.Context) error {
	given, err := parameters(c)
	if err != nil || redirectPost(c, logoutPath, given) {
		return err
	}
	return a.signOut(c, given, false)
}

func (a API) confirmLogout(c *gin.Context) error {
	if _, err := a.Pages.ReadForm(c); err != nil {
		return err
	}
	given, err := web.ParseForm(c.Request.URL.RawQuery)
	if err != nil {
		return err
	}
	return a.signOut(c, given, true)
}

func (a API) signOut(c *gin.Context, given url.Values, confirmed bool) error {
	request, err := a.OAuth.ParseLogout(c.Request.Context(), given)
	if err != nil {
		return err
	}
	who, signedIn, err := a.Pages.Visitor(c)
	if signedIn {
		// Without the user's own ID token, any site could have sent them here.
		if !confirmed && request.UserID != who.UserID {
			return a.Pages.ConfirmSignOut(c, who, oauth.WithParameters(confirmLogoutPath, given, false))
		}
		err = a.Pages.SignOut(c, who)
	}
	switch {
	case err != nil:
		return err
	case request.Redirect == "":
		return a.Pages.SignedOut(c)
	}
	redirect(c, request.Redirect)
	return nil
}
