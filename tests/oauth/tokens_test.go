package oauth_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/oauth"
	h "github.com/postern-id/postern/tests/harness"
)

func TestTokenEndpointAuthenticatesTheClient(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, open := p.Register(), p.Register(public())
		const grant = "grant_type=client_credentials"
		for _, caller := range []h.Client{p.Public, p.Public.Basic(client.ID, ""), p.Public.Basic(client.ID, "wrong"), p.Public.Basic("nobody", client.Secret)} {
			h.Equal(t, "the challenge", caller.Post("/v1/tokens", grant).WantError(401, "invalid_client").Header.Get("WWW-Authenticate"), h.BasicChallenge)
		}
		open.Token("client_credentials").WantError(400, "unauthorized_client")
		open.Caller.Post("/v1/introspect", "token=x").WantError(401, "invalid_client")
		client.Token("").WantError(400, "invalid_request", "grant_type")
		client.Token("password").WantError(400, "unsupported_grant_type")
		client.Token("authorization_code").WantError(400, "invalid_request", "code")
		client.Token("client_credentials", "scope", "app.read billing").WantError(400, "invalid_scope", "billing")
		p.Register(h.JSON{"grant_types": []string{"authorization_code"}}).Token("client_credentials").WantError(400, "unauthorized_client")

		const secret = "a%41+b c%"
		_, err := p.Server.OAuth.Update(t.Context(), client.ID, func(c *oauth.Client) error {
			c.Secret = secret
			return nil
		})
		h.Must(t, err)
		p.Public.Basic(client.ID, secret).Post("/v1/tokens", grant).Want(200) // With no Content-Type, too.
		p.Public.Basic(client.ID, url.QueryEscape(secret)).Post("/v1/tokens", grant).Want(200)
		own := p.Public.Post("/v1/tokens", h.Form("grant_type", "client_credentials", "client_id", client.ID, "client_secret", secret, "scope", "openid"))
		h.Equal(t, "further tokens", tokensIn(own).Refresh+tokensIn(own).ID, "")
		h.Equal(t, "Cache-Control", own.Header.Get("Cache-Control"), "no-store")
	})
}

func TestCodeIsBoundToClientRedirectAndVerifier(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u := p.Register(), newUser(t, p, ada)
		code := u.code(client, "code_challenge", challenge, "code_challenge_method", "S256")
		p.Register().Redeem(code, "code_verifier", verifier).WantError(400, "invalid_grant")
		for _, wrong := range [][]string{{"code_verifier", ""}, {"code_verifier", challenge}, {"redirect_uri", ""}, {"redirect_uri", h.Callback + "2"}} {
			client.Redeem(code, append([]string{"code_verifier", verifier}, wrong...)...).WantError(400, "invalid_grant", wrong[0])
		}
		h.Equal(t, "scope", tokensIn(client.Redeem(code, "code_verifier", verifier, "scope", "app.*")).Scope, "app.read")
		client.Redeem(u.code(client), "code_verifier", verifier).WantError(400, "invalid_grant")

		late := u.code(client)
		p.Clock.Advance(5 * time.Minute)
		client.Redeem(late).WantError(400, "invalid_grant", "expired")
	})
}

func TestReusedCodeRevokesWhatItGave(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u := p.Register(), newUser(t, p, ada)
		kept, code := u.grant(client), u.code(client)
		refreshed := tokensIn(client.Token("refresh_token", "refresh_token", tokensIn(client.Redeem(code)).Refresh))
		p.Clock.Advance(30 * time.Minute)
		client.Redeem(code).WantError(400, "invalid_grant", "used before")
		p.WantInvalid(refreshed.Access, "revoked")
		p.WantValid(kept.Access)

		code = u.code(client)
		h.Equal(t, "successes", h.CountStatus(testkit.Together(10, func(int) h.Reply { return client.Redeem(code) }), 200), 1)
	})
}

func TestRefreshWithAReducedScopeLeavesOtherScopesValid(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u := p.Register(), newUser(t, p, ada)
		whole := u.grant(client, "scope", "app.a app.b app.c")
		current := whole.Refresh
		refresh := func(scope string) issued {
			next := tokensIn(client.Token("refresh_token", "refresh_token", current, "scope", scope))
			h.Equal(t, "the refresh token is kept", next.Refresh == current, false)
			h.Equal(t, "a retry", tokensIn(client.Token("refresh_token", "refresh_token", current, "scope", scope)), next)
			current = next.Refresh
			return next
		}
		ab, c := refresh("app.a app.b"), refresh("app.c")
		p.WantValid(whole.Access, h.JSON{"scope": "app.a app.c"})
		p.WantInvalid(ab.Access, "insufficient_scope", h.JSON{"scope": "app.c"})
		ba := refresh("app.b app.a")
		p.WantInvalid(ab.Access, "revoked")
		client.Token("refresh_token", "refresh_token", current, "scope", "app.d").WantError(400, "invalid_scope", "app.d")
		client.Token("refresh_token", "refresh_token", current, "scope", "app.*").WantError(400, "invalid_scope")

		again := refresh("")
		h.Equal(t, "scope", again.Scope, whole.Scope)
		p.WantInvalid(whole.Access, "revoked")
		for _, live := range []issued{ba, c, again} {
			p.WantValid(live.Access)
		}
		p.Register().Token("refresh_token", "refresh_token", current).WantError(400, "invalid_grant")
		client.Token("refresh_token", "refresh_token", u.RefreshToken).WantError(400, "invalid_grant")
		p.Refresh(h.Pair{DeviceID: u.DeviceID, RefreshToken: current}).Want(401)

		client.Token("refresh_token", "refresh_token", whole.Refresh).WantError(400, "invalid_grant", "used before")
		for _, dead := range []issued{ba, c, again} {
			p.WantInvalid(dead.Access, "revoked")
		}
	})
}

func TestIntrospectionAndRevocation(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, service, u := p.Register(), p.Register(), newUser(t, p, ada)
		granted := u.grant(client, "scope", "openid app.a")
		introspect := func(token string) h.Reply { return service.Caller.Post("/v1/introspect", h.Form("token", token)) }
		revoke := func(by h.OAuthClient, token string) { by.Caller.Post("/v1/revoke", h.Form("token", token)).Want(200) }
		now := p.Clock.Now().Unix()
		h.Equal(t, "the answer", introspect(granted.Access).Body, fmt.Sprintf(
			`{"active":true,"token_type":"Bearer","exp":%d,"iat":%d,"scope":"openid app.a","sub":%q,"iss":%q,"client_id":%q,"auth_time":%d,"amr":["email"]}`,
			now+3600, now, u.UserID, p.Public.URL, client.ID, now))
		for _, other := range []string{granted.Refresh, granted.ID, u.key, u.code(client), client.Secret, h.AdminSecret} {
			h.Equal(t, "the answer", introspect(other).Body, `{"active":false}`)
			p.WantInvalid(other, "unknown")
		}
		introspect("").WantError(400, "invalid_request")
		p.Public.Basic(service.ID, "wrong").Post("/v1/introspect", h.Form("token", granted.Access)).Want(401)

		revoke(service, granted.Access)
		revoke(service, granted.Refresh)
		revoke(client, u.AuthToken)
		revoke(client, "nonsense")
		p.WantValid(granted.Access)
		revoke(client, granted.Access)
		h.Equal(t, "active", introspect(granted.Access).Field("active"), "false")
		next := tokensIn(client.Token("refresh_token", "refresh_token", granted.Refresh))
		revoke(client, next.Refresh)
		p.WantInvalid(next.Access, "revoked")

		// Credentials that have passed stop doing so at once, on any replica.
		h.Equal(t, "active", introspect(u.AuthToken).Field("active"), "true")
		p.Replica().Public.Bearer(h.AdminSecret).Do("PATCH", "/v1/clients/"+service.ID, h.JSON{"rotate_secret": true}).Want(200)
		introspect(u.AuthToken).WantError(401, "invalid_client")
	})
}

func TestOAuthCanBeSwitchedOff(t *testing.T) {
	p := h.Start(t, "", "oauth.enabled=false")
	p.Public.Get("/.well-known/openid-configuration").Want(404)
	p.Public.Bearer(h.AdminSecret).Post("/v1/clients", h.Registration()).Want(404)
	p.SignIn(ada)
}
