package oidc

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// readClientForm returns a request's form and the client's credentials, from Basic authentication or from the form.
func readClientForm(c *gin.Context) (url.Values, oauth.Credentials, error) {
	form, err := web.ReadForm(c)
	id, secret, basic := c.Request.BasicAuth()
	switch {
	case err != nil:
		return nil, oauth.Credentials{}, err
	case !basic:
		return form, oauth.Credentials{ID: form.Get("client_id"), Secret: form.Get("client_secret"), Network: web.Network(c)}, nil
	case form.Get("client_secret") != "" && form.Get("client_secret") != secret:
		return nil, oauth.Credentials{}, fault.Invalid("send the client's secret in Authorization or in the form, not both")
	}
	return form, oauth.Credentials{ID: id, Secret: secret, Network: web.Network(c)}, nil
}

type tokenResponse struct {
	AccessToken  string `json:"access_token"`
	TokenType    string `json:"token_type"`
	ExpiresIn    int64  `json:"expires_in"`
	Scope        string `json:"scope"`
	RefreshToken string `json:"refresh_token,omitempty"`
	IDToken      string `json:"id_token,omitempty"`
}

func (a API) token(c *gin.Context) error {
	form, client, err := readClientForm(c)
	if err != nil {
		return err
	}
	grant, err := a.readGrant(form)
	if err != nil {
		// A caller who is no client learns that first.
		_, unknown := a.OAuth.Authenticate(c.Request.Context(), client)
		return cmp.Or(unknown, err)
	}
	issued, err := a.OAuth.Token(web.Context(c, ""), client, grant)
	if err != nil {
		return err
	}
	c.Header("Pragma", "no-cache")
	c.JSON(http.StatusOK, tokenResponse{issued.AuthToken, "Bearer", web.Seconds(issued.ExpiresIn), issued.Scope.String(), issued.RefreshToken, issued.IDToken})
	return nil
}

func (a API) readGrant(form url.Values) (oauth.Grant, error) {
	wanted, err := scope.Parse(form.Get("scope"))
	if err != nil {
		return oauth.Grant{}, err
	}
	switch oauth.GrantType(form.Get("grant_type")) {
	case oauth.AuthorizationCode:
		code := oauth.Redemption{Code: form.Get("code"), Redirect: form.Get("redirect_uri"), Verifier: form.Get("code_verifier")}
		return a.OAuth.CodeGrant(code), web.Required("code", code.Code)
	case oauth.RefreshToken:
		return a.OAuth.RefreshGrant(form.Get("refresh_token"), wanted), web.Required("refresh_token", form.Get("refresh_token"))
	case oauth.ClientCredentials:
		return a.OAuth.ClientGrant(wanted), nil
	case "":
		return oauth.Grant{}, web.Required("grant_type", "")
	}
	return oauth.Grant{}, fault.New(fault.UnsupportedGrantType, "grant_type must be authorization_code, refresh_token or client_credentials")
}

func (a API) introspect(c *gin.Context) error {
	form, client, err := readClientForm(c)
	if err != nil {
		return err
	}
	who, err := a.OAuth.Introspect(c.Request.Context(), client, form.Get("token"))
	if _, inactive := errors.AsType[tokens.Reason](err); err != nil && !inactive {
		return err
	}
	if err := web.Required("token", form.Get("token")); err != nil {
		return err
	}
	body := append(make([]byte, 0, 384), `{"active":false`...)
	if err == nil {
		body = append(body[:0], `{"active":true,"token_type":"Bearer","exp":`...)
		body = strconv.AppendInt(append(strconv.AppendInt(body, who.ExpiresAt.Unix(), 10), `,"iat":`...), who.IssuedAt.Unix(), 10)
		body = web.AppendPlain(body, "scope", who.Scope.String(), "sub", cmp.Or(who.UserID, who.ClientID), "iss", a.OAuth.Issuer())
		if who.ClientID != "" {
			body = web.AppendPlain(body, "client_id", who.ClientID)
		}
		if who.Proof.AuthTime != 0 {
			body = strconv.AppendInt(append(body, `,"auth_time":`...), who.Proof.Time().Unix(), 10)
		}
		body = web.AppendMethods(body, who.Proof.AMR)
	}
	c.Data(http.StatusOK, web.JSONType, append(body, '}'))
	return nil
}

func (a API) revoke(c *gin.Context) error {
	form, client, err := readClientForm(c)
	if err != nil {
		return err
	}
	return cmp.Or(a.OAuth.Revoke(web.Context(c, ""), client, form.Get("token")), web.Required("token", form.Get("token")))
}

func (a API) userInfo(c *gin.Context) error {
	token := web.Credential(c, "Bearer")
	if token == "" && c.Request.Method == http.MethodPost {
		form, err := web.ReadForm(c)
		if err != nil {
			return err
		}
		token = form.Get("access_token")
	}
	var info oauth.UserInfo
	who, err := a.Tokens.Validate(token)
	if err == nil {
		info, err = a.OAuth.UserInfo(c.Request.Context(), who)
	}
	if err == nil {
		c.JSON(http.StatusOK, info)
	} else if code := fault.CodeOf(err); code != "" {
		c.Header("WWW-Authenticate", web.BearerChallenge(token != "", code))
	}
	return err
}
