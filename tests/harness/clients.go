package harness

import (
	"crypto/rand"
	"maps"
	"net/http"
	"net/url"
	"slices"
)

// Callback is the redirect URI of the clients that Register makes.
const Callback = "https://app.example/callback"

// OAuthClient is a registered client.
type OAuthClient struct {
	ID     string `json:"client_id"`
	Secret string `json:"client_secret"`
	// Caller calls the public listener with the client's credentials.
	Caller Client `json:"-"`
}

// Registration returns the body that registers an ordinary confidential client. A nil value leaves a field out.
func Registration(more ...JSON) JSON {
	body := merged(JSON{
		"name": rand.Text(), "type": "confidential", "redirect_uris": []string{Callback},
		"allowed_scopes": []string{"openid", "email", "profile", "app.*"}, "default_scopes": []string{"app.read"},
	}, more)
	maps.DeleteFunc(body, func(_ string, value any) bool { return value == nil })
	return body
}

// Register registers the client that Registration describes.
func (p *Postern) Register(more ...JSON) OAuthClient {
	p.t.Helper()
	client := Decode[OAuthClient](p.Public.Bearer(AdminSecret).Post("/v1/clients", Registration(more...)).Want(http.StatusCreated))
	client.Caller = p.Public.Basic(client.ID, client.Secret)
	return client
}

// Form returns the parameters that are given as pairs of name and value. A later one replaces an earlier.
func Form(pairs ...string) url.Values {
	form := url.Values{}
	for pair := range slices.Chunk(pairs, 2) {
		if form.Set(pair[0], pair[1]); pair[1] == "" {
			form.Del(pair[0])
		}
	}
	return form
}

// Token calls the token endpoint with a grant type and further parameters.
func (c OAuthClient) Token(grant string, pairs ...string) Reply {
	return c.Caller.Post("/v1/tokens", Form(append(pairs, "grant_type", grant)...))
}

// Authorization returns the path that asks for a code, with further parameters.
func (c OAuthClient) Authorization(pairs ...string) string {
	return "/v1/authorization?" + Form(append([]string{"client_id", c.ID, "response_type", "code", "redirect_uri", Callback}, pairs...)...).Encode()
}

// Redeem trades a code, with further parameters.
func (c OAuthClient) Redeem(code string, pairs ...string) Reply {
	return c.Token("authorization_code", append([]string{"code", code, "redirect_uri", Callback}, pairs...)...)
}

// WantError fails the test unless the reply has the status and the OAuth error, described with each of the parts.
func (r Reply) WantError(status int, code string, parts ...string) Reply {
	r.t.Helper()
	if r.Status != status || r.Field("error") != code {
		r.t.Errorf("%s\nwant %d %s", r, status, code)
	}
	Contains(r.t, r.Field("error_description"), parts...)
	return r
}
