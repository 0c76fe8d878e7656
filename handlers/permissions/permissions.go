// Package permissions serves resource scopes and delegation, as the auth service of the Open Permissions Platform does.
package permissions

import (
	"cmp"
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/oauth/delegation"
)

type api struct {
	clients    *oauth.Service
	delegation *delegation.Service
}

type about struct {
	ServiceName string `json:"service_name"`
	Version     string `json:"version"`
}

type aboutResponse struct {
	Status int   `json:"status"`
	Data   about `json:"data"`
}

// Mount adds the routes for services.
func Mount(router gin.IRouter, clients *oauth.Service, service *delegation.Service, version string) {
	a, handle := api{clients, service}, web.Renderer(writeError).Handle
	router.GET("/v1/auth", func(c *gin.Context) { c.JSON(http.StatusOK, aboutResponse{http.StatusOK, about{"Postern", version}}) })
	router.POST("/v1/auth/token", handle(a.token))
	router.POST(delegation.VerifyPath, handle(a.verify))
}

// readForm takes credentials from the Authorization header only.
func readForm(c *gin.Context) (url.Values, oauth.Credentials, error) {
	id, secret, basic := c.Request.BasicAuth()
	if !basic {
		return nil, oauth.Credentials{}, fault.New(fault.InvalidClient, "send the client id and secret by Basic authentication")
	}
	form, err := web.ReadForm(c)
	if err == nil && (form.Has("client_secret") || c.Query("client_secret") != "") {
		err = fault.Invalid("client_secret must not be in the body or the URI")
	}
	return form, oauth.Credentials{ID: id, Secret: secret, Network: web.Network(c)}, err
}

type tokenResponse struct {
	AccessToken string `json:"access_token"`
	TokenType   string `json:"token_type"`
	Expiry      int64  `json:"expiry"`
	Status      int    `json:"status"`
}

func (a api) token(c *gin.Context) error {
	form, client, err := readForm(c)
	if err != nil {
		return err
	}
	var grant oauth.Grant
	switch oauth.GrantType(form.Get("grant_type")) {
	case oauth.ClientCredentials:
		grant = a.delegation.ClientGrant(form.Get("scope"))
	case delegation.JWTBearer:
		grant = a.delegation.PromotionGrant(form.Get("assertion"), form.Get("scope"))
	default:
		_, err := a.clients.Authenticate(c.Request.Context(), client)
		return cmp.Or(err, error(fault.New(fault.UnsupportedGrantType, "grant_type must be client_credentials or %s", delegation.JWTBearer)))
	}
	issued, err := a.clients.Token(web.Context(c, ""), client, grant)
	if err == nil {
		c.JSON(http.StatusOK, tokenResponse{issued.AuthToken, "bearer", issued.ExpiresAt.Unix(), http.StatusOK})
	}
	return err
}

type verifyResponse struct {
	Status    int  `json:"status"`
	HasAccess bool `json:"has_access"`
}

func (a api) verify(c *gin.Context) error {
	form, credentials, err := readForm(c)
	if err != nil {
		return err
	}
	caller, err := a.clients.AuthenticateConfidential(c.Request.Context(), credentials)
	if err = cmp.Or(err, web.Required("token", form.Get("token"))); err != nil {
		return err
	}
	wanted, ok := delegation.ParseAccess(form.Get("requested_access"))
	if !ok {
		return fault.Invalid("requested_access must be r, w or rw")
	}
	allowed, err := a.delegation.Verify(c.Request.Context(), caller.ID, form.Get("token"), form.Get("resource_id"), wanted)
	if err == nil {
		c.JSON(http.StatusOK, verifyResponse{http.StatusOK, allowed})
	}
	return err
}

type errorResponse struct {
	Status int            `json:"status"`
	Errors []errorMessage `json:"errors"`
}

type errorMessage struct {
	Source  string `json:"source"`
	Message string `json:"message"`
}

func writeError(c *gin.Context, refusal *fault.Error) {
	status := web.Status(refusal.Code)
	web.Challenge(c, status, web.BasicChallenge)
	c.JSON(status, errorResponse{status, []errorMessage{{"auth", refusal.Detail}}})
}
