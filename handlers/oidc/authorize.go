package oidc

import (
	"cmp"
	"errors"
	"maps"
	"net/http"
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/handlers/pages"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens"
)

const consentPath = "/v1/authorization/consent"

func (a API) authorize(c *gin.Context) error {
	if key := web.Credential(c, "API-Key"); key != "" {
		return a.authorizeByKey(c, key)
	}
	if !strings.Contains(c.GetHeader("Accept"), "text/html") {
		c.Header("WWW-Authenticate", "API-Key")
		return fault.New(fault.InvalidToken, "send Authorization: API-Key <key>, or open this URL in a browser")
	}
	a.Pages.Handle(a.authorizeInBrowser)(c)
	return nil
}

// parameters returns the query of a GET request, or the form of a POST.
func parameters(c *gin.Context) (url.Values, error) {
	if c.Request.Method == http.MethodPost {
		return web.ReadForm(c)
	}
	return web.ParseForm(c.Request.URL.RawQuery)
}

func (a API) authorizeByKey(c *gin.Context, key string) error {
	owner, err := a.OAuth.OwnerOf(c.Request.Context(), key)
	if err != nil {
		return err
	}
	given, err := parameters(c)
	if err != nil {
		return err
	}
	request, err := a.OAuth.ParseRequest(given)
	if err != nil {
		return a.refuse(c, request, err)
	}
	return a.grant(c, request, owner)
}

func (a API) authorizeInBrowser(c *gin.Context) error {
	given, err := parameters(c)
	if err != nil || redirectPost(c, authorizationPath, given) {
		return err
	}
	return a.advance(c, given, "")
}

// redirectPost turns a post from another site into a GET, with which the browser sends its cookie.
func redirectPost(c *gin.Context, path string, given url.Values) bool {
	if c.Request.Method == http.MethodPost {
		redirect(c, oauth.WithParameters(path, given, false))
	}
	return c.Request.Method == http.MethodPost
}

// decide takes the answer from the consent page. The request comes with it, and is checked again.
func (a API) decide(c *gin.Context) error {
	form, err := a.Pages.ReadForm(c)
	if err != nil {
		return err
	}
	given, err := web.ParseForm(c.Request.URL.RawQuery)
	if err != nil {
		return err
	}
	return a.advance(c, given, cmp.Or(form.Get("decision"), "deny"))
}

// advance takes a browser's request one step on. The decision is empty until the user has made one.
func (a API) advance(c *gin.Context, given url.Values, decision string) error {
	request, err := a.OAuth.ParseRequest(given)
	if err != nil {
		return a.refuse(c, request, err)
	}
	who, _, err := a.Pages.Visitor(c)
	if err != nil {
		return err
	}
	owner := oauth.SessionOwner(who)
	switch step, err := a.OAuth.NextStep(c.Request.Context(), request, owner); {
	case err != nil:
		return a.refuse(c, request, err)
	case step == oauth.AskToSignIn:
		return a.Pages.SignIn(c, pages.SignInPrompt{
			Next: afterSignIn(authorizationPath, given, request), Application: request.Client.Name, Email: given.Get("login_hint"),
		})
	case decision != "" && decision != "allow":
		return a.refuse(c, request, fault.New(fault.AccessDenied, "the user said no"))
	case decision == "" && step == oauth.AskForConsent:
		target, _ := url.Parse(request.Redirect)
		return a.Pages.Consent(c, who, pages.Consent{
			Application: request.Client.Name, Host: cmp.Or(target.Host, target.Scheme), Scope: request.Scope(),
			Action: afterSignIn(consentPath, given, request),
		})
	}
	if err := a.grant(c, request, owner); !errors.Is(err, tokens.Revoked) {
		return err
	}
	// The session has just ended, so the request starts again without it.
	redirect(c, oauth.WithParameters(authorizationPath, given, false))
	return nil
}

// afterSignIn returns the request without its demands for a fresh sign-in, which would else be made for ever.
func afterSignIn(path string, given url.Values, request oauth.Request) string {
	given = maps.Clone(given)
	given.Del("max_age")
	if given.Del("prompt"); request.Asks("consent") {
		given.Set("prompt", "consent")
	}
	return oauth.WithParameters(path, given, false)
}

func (a API) grant(c *gin.Context, request oauth.Request, owner oauth.Owner) error {
	answer, err := a.OAuth.Authorize(web.Context(c, owner.UserID), request, owner)
	if err != nil {
		return a.refuse(c, request, err)
	}
	redirect(c, a.OAuth.Answer(request, answer))
	return nil
}

// refuse tells the client, if its redirect URI has passed, and otherwise the caller.
func (a API) refuse(c *gin.Context, request oauth.Request, err error) error {
	if code := fault.CodeOf(err); request.Redirect == "" || web.Status(code) != http.StatusBadRequest || code == "" {
		return err
	}
	refusal := newErrorResponse(web.Refusal(c, err))
	redirect(c, a.OAuth.Answer(request, url.Values{"error": {string(refusal.Error)}, "error_description": {refusal.Description}}))
	return nil
}

func redirect(c *gin.Context, location string) {
	c.Header("Location", location)
	if c.Status(http.StatusFound); c.Request.Method == http.MethodPost {
		c.Status(http.StatusSeeOther)
	}
}
