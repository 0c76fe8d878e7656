package simplecloud

import (
	"cmp"
	"net/http"
	"strconv"
	"time"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

const (
	loginLifetime = time.Hour
	never         = -1
)

type authorizeResponse struct {
	RedirectURI string `json:"redirectUri"`
}

func (a API) authorize(r request) error {
	if _, err := a.client(r); err != nil {
		return err
	}
	r.form.Set("response_type", string(oauth.CodeResponse))
	asked, err := a.OAuth.ParseRequest(r.form)
	if err != nil {
		return err
	}
	if token := web.Credential(r.Context, "Bearer"); token != "" {
		if r.caller, err = a.identify(token); err != nil {
			return err
		}
	}
	answer, err := a.OAuth.AuthorizeByToken(r.context(), asked, r.caller)
	if err == nil {
		r.JSON(http.StatusOK, authorizeResponse{oauth.WithParameters(asked.Redirect, answer, false)})
	}
	return err
}

type tokenResponse struct {
	AccessToken string `json:"access_token"`
	Scope       string `json:"scope"`
	Exp         int64  `json:"exp"`
	UserID      string `json:"user_id,omitempty"`
	ClientID    string `json:"client_id"`
}

func writeToken(r request, pair tokens.Pair, clientID string) {
	r.JSON(http.StatusOK, tokenResponse{pair.AuthToken, pair.Scope.String(), secondsLeft(pair.ExpiresIn), pair.UserID, clientID})
}

func secondsLeft(left time.Duration) int64 {
	if left > tokens.Forever/2 {
		return never
	}
	return web.Seconds(left)
}

func (a API) token(r request) error {
	client, err := a.client(r)
	wanted, malformed := scope.Parse(r.form.Get("scope"))
	if err = cmp.Or(err, malformed); err != nil {
		return err
	}
	var grant oauth.Grant
	switch named, code := r.form.Get("grant_type"), r.form.Get("code"); {
	case named == string(oauth.ClientCredentials), named == "" && code == "":
		grant = a.OAuth.LastingClientGrant(wanted)
	case named != "" && named != "pkce" && named != string(oauth.AuthorizationCode):
		return fault.New(fault.UnsupportedGrantType, "Unsupported grant type.")
	case code == "":
		return fault.Invalid("You must specify code.")
	default:
		grant = a.OAuth.CodeGrant(oauth.Redemption{
			Code: code, Verifier: r.form.Get("code_verifier"), Redirect: r.form.Get("redirect_uri"), RedirectOptional: true,
		})
	}
	issued, err := a.OAuth.Token(r.context(), r.credentials(client.ID), grant)
	if err == nil {
		writeToken(r, issued.Pair, client.ID)
	}
	return err
}

func (a API) logIn(r request) error {
	given := signin.Password{Name: r.form.Get("username"), Text: r.form.Get("password"), Client: web.Network(r.Context)}
	pair, err := a.SignIn.WithPassword(r.context(), given, tokens.Request{Lifetime: loginLifetime, DeviceName: "Password sign-in"})
	if err == nil {
		writeToken(r, pair, "")
	}
	return err
}

func (a API) revoke(r request) error {
	if live, err := a.Tokens.RevokeAuth(r.context(), r.form.Get("access_token")); !live || err != nil {
		return cmp.Or(err, fault.Invalid("Invalid access token."))
	}
	return r.confirm("The token was revoked.")
}

type inactiveResponse struct {
	Active bool `json:"active"`
}

type activeResponse struct {
	Active   bool   `json:"active"`
	TokenID  string `json:"token_id"`
	ClientID string `json:"client_id"`
	UserID   string `json:"user_id,omitempty"`
	Scope    string `json:"scope"`
	Exp      int64  `json:"exp"`
}

func (a API) introspect(r request) error {
	switch who, err := a.identify(r.form.Get("token")); {
	case fault.CodeOf(err) != "":
		r.JSON(http.StatusOK, inactiveResponse{})
	case err != nil:
		return err
	case who.TokenID == 0:
		r.JSON(http.StatusOK, activeResponse{Active: true, TokenID: "master", Scope: "*", Exp: never})
	default:
		left := secondsLeft(who.ExpiresAt.Sub(a.Clock()))
		r.JSON(http.StatusOK, activeResponse{true, strconv.FormatInt(who.TokenID, 10), who.ClientID, who.UserID, who.Scope.String(), left})
	}
	return nil
}
