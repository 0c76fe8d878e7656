package oauth_test

import (
	"crypto/rsa"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestAPIKeyIsMadeReadAndExpires(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u := p.Register(), newUser(t, p, ada)
		h.Equal(t, "the challenge", p.Public.Post("/v1/api-keys", nil).Want(401).Header.Get("WWW-Authenticate"), h.BasicChallenge)
		p.Public.With("Authorization", "API-Key "+u.key).Post("/v1/api-keys", nil).Want(401)
		narrow := p.SignIn(ada, h.JSON{"scope": "app.read"}).AuthToken
		p.Public.Bearer(narrow).Post("/v1/api-keys", nil).WantError(403, "forbidden", "narrower")
		h.Contains(t, p.Public.With("Cookie", "postern_session="+narrow).With("Accept", "text/html").Get(client.Authorization()).Body, "Email address")
		u.account.Post("/v1/api-keys", h.JSON{"lifetime": 0}).Want(400)

		created := u.account.Post("/v1/api-keys", h.JSON{"lifetime": 60}).Want(201)
		u.key = created.Field("api-key")
		h.Equal(t, "the key when read", u.account.At("").Get(created.Header.Get("Location")).Body, created.Body)
		h.Equal(t, "active", created.Field("active"), "true")
		u.code(client)
		p.Clock.Advance(time.Minute)
		u.ask(client).Want(403)
		h.Equal(t, "active", u.account.Get("/v1/api-keys/"+created.Field("id")).Field("active"), "false")
	})
}

func TestNewKeyEndsTheOldKeyButNotWhatCameFromIt(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, old := p.Register(), newUser(t, p, ada)
		granted, code := old.grant(client), old.code(client)
		testkit.Together(15, func(int) h.Reply { return old.account.Post("/v1/api-keys", nil) })
		h.Equal(t, "active keys", p.Count("api_keys WHERE active"), 1)
		old.ask(client).Want(403)
		p.WantValid(granted.Access)
		late := tokensIn(client.Redeem(code))

		current := old.withNewKey().grant(client)
		old.account.Do("PATCH", "/v1/api-keys/"+old.key, nil).Want(200)
		p.WantInvalid(granted.Access, "revoked")
		p.WantInvalid(late.Access, "revoked")
		p.WantValid(current.Access)
	})
}

func TestRevokingAKeyOrAUserEndsWhatCameFromIt(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, admin, other := p.Register(), p.Public.Bearer(h.AdminSecret), newUser(t, p, bob)
		kept := other.grant(client)
		for name, revoke := range map[string]func(user) h.Reply{
			"own key":       func(u user) h.Reply { return u.account.Do("PATCH", "/v1/api-keys/"+u.key, h.JSON{"active": false}) },
			"someone's key": func(u user) h.Reply { return admin.Do("PATCH", "/v1/api-keys/"+u.key, nil) },
			"user":          func(u user) h.Reply { return admin.Do("PATCH", "/v1/users/"+u.UserID, nil) },
		} {
			u := newUser(t, p, ada)
			granted, code := u.grant(client, "scope", "app.a app.b"), u.code(client)
			narrow := tokensIn(client.Token("refresh_token", "refresh_token", granted.Refresh, "scope", "app.a"))
			other.account.Do("PATCH", "/v1/api-keys/"+u.key, nil).Want(404)
			revoke(u).Want(200)
			u.ask(client).Want(403)
			p.WantInvalid(granted.Access, "revoked")
			p.WantInvalid(narrow.Access, "revoked")
			client.Redeem(code).WantError(400, "invalid_grant")
			client.Token("refresh_token", "refresh_token", narrow.Refresh).WantError(400, "invalid_grant")
			h.Equal(t, "the device is signed in after revoking "+name, p.Validate(u.AuthToken).Field("valid") == "true", name != "user")
		}
		p.WantValid(kept.Access)
		admin.Do("PATCH", "/v1/users/nobody", nil).Want(404)
	})
}

func TestClientsTokenCannotManageTheAccount(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u := p.Register(), newUser(t, p, ada)
		for _, token := range []string{u.grant(client, "scope", "app.*").Access, tokensIn(client.Token("client_credentials")).Access} {
			h.Equal(t, "client_id", p.WantValid(token).Field("client_id"), client.ID)
			p.Public.Bearer(token).Get("/v1/devices").WantProblem(403, "forbidden")
			p.Public.Bearer(token).Delete("/v1/devices").WantProblem(403, "forbidden")
			p.Public.Bearer(token).Post("/v1/api-keys", nil).Want(403)
		}
		h.Equal(t, "devices", strings.Count(u.account.Get("/v1/devices").Body, "device_id"), 1)
	})
}

func TestNoSecretOfOAuthIsStoredOrLogged(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u := p.Register(), newUser(t, p, ada)
		granted, code := u.grant(client, "scope", "openid"), u.code(client)
		u.account.Get("/v1/api-keys/" + u.key).Want(200)
		modulus := h.Decode[jose.JSONWebKeySet](p.Public.Get("/.well-known/jwks.json")).Keys[0].Key.(*rsa.PublicKey).N
		kept := p.Dump() + p.Log.String()
		h.Contains(t, kept, client.ID)
		for _, secret := range []string{client.Secret, u.key, code, granted.Access, granted.Refresh, granted.ID, modulus.Text(16)} {
			h.Equal(t, "a secret is kept", strings.Contains(kept, secret[len(secret)-30:]), false)
		}
	})
}
