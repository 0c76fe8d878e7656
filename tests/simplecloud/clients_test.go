package simplecloud_test

import (
	"strings"
	"testing"
	"time"

	h "github.com/postern-id/postern/tests/harness"
)

func TestClientIsRegisteredByTheMasterToken(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		for _, missing := range []string{"client_id", "redirect_uri", "grant_types"} {
			h.Contains(t, register(p, missing, "").Want(400).Body, missing)
		}
		register(p, "master_token", "").Want(403)
		register(p, "master_token", h.TrustedSecret).Want(403)
		h.Contains(t, register(p, "scope", `ok a"b`).Want(400).Body, `a\"b`)
		register(p, "scope", "postern.admin").Want(400)
		register(p, "client_id", `a"b`).Want(400)
		p.Public.Post("/oauth/register_client", "").Want(404)

		h.Equal(t, "the answer", register(p).Body, `{"client_id":"droplet","client_secret":"s3cret"}`)
		old := token(p).Field("access_token")
		secret := register(p, "client_secret", "", "scope", "other.test", "grant_types", "client_credentials").Want(200).Field("client_secret")
		token(p).Want(400)
		h.Equal(t, "scope", token(p, "client_secret", secret).Field("scope"), "other.test")
		h.Equal(t, "the token from before a scope was taken", introspect(p, old).Body, `{"active":false}`)

		read := func(pairs ...string) h.Reply {
			return anyone(p).do("GET /oauth/client", append([]string{"client_id", "droplet"}, pairs...)...)
		}
		h.Contains(t, read("master_token", h.AdminSecret).Want(200).Body, h.Callback, "client_credentials", "other.test")
		read("client_secret", secret).Want(200)
		read("client_secret", "s3cret").Want(403)
		read("client_id", "nobody", "master_token", h.AdminSecret).Want(404)
		p.Internal.Get("/oauth/client?client_id=droplet&master_token=" + h.AdminSecret).Want(400)
	})
}

func TestClientTokenLastsUntilItIsRevoked(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		register(p).Want(200)
		token(p, "client_id", "").Want(400)
		token(p, "client_secret", "").Want(400)
		token(p, "client_secret", "wrong").Want(400)
		token(p, "grant_type", "password").Want(400)
		token(p, "scope", "test").Want(400)
		token(p, "client_id", "nobody").Want(404)

		issued, other := token(p).Want(200), token(p, "grant_type", "client_credentials", "scope", "test.a.b").Field("access_token")
		text := issued.Field("access_token")
		h.Equal(t, "the answer", issued.Body, `{"access_token":"`+text+`","scope":"test.* other.test","exp":-1,"client_id":"droplet"}`)
		p.Clock.Advance(5 * 365 * 24 * time.Hour)
		h.Must(t, p.Server.Purge(t.Context()))
		h.Contains(t, introspect(p, text).Body, `"active":true`, `"token_id":"`, `"client_id":"droplet"`, `"scope":"test.* other.test"`, `"exp":-1`)
		h.Contains(t, introspect(p, h.AdminSecret).Body, `"active":true`, `"scope":"*"`)
		introspect(p, "").Want(400)

		revoke := func(token string) h.Reply { return anyone(p).do("POST /oauth/revoke", "access_token", token) }
		revoke(text).Want(200)
		for _, invalid := range []string{text, "", "nonsense", h.AdminSecret} {
			revoke(invalid).Want(400)
		}
		h.Equal(t, "the answer", introspect(p, text).Body, `{"active":false}`)
		p.WantValid(other, h.JSON{"scope": "test.a.b"})

		_, err := p.Server.DB.Pool().Exec("ALTER TABLE sessions RENAME TO unreachable")
		h.Must(t, err)
		revoke(other).Want(500)
	})
}

func TestCodeIsForTheSignedInUserOrForTheClientAlone(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		register(p).Want(200)
		register(p, "client_id", "machine", "grant_types", "client_credentials").Want(200)
		register(p, "client_id", "browser", "grant_types", "authorization_code,pkce").Want(200)
		authorize := func(by caller, pairs ...string) h.Reply {
			return by.do("POST /oauth/authorize", append([]string{
				"client_id", "droplet", "redirect_uri", h.Callback, "code_challenge_method", "S256", "code_challenge", challenge, "scope", "test.a",
			}, pairs...)...)
		}
		code := func(by caller) string {
			code, ok := strings.CutPrefix(authorize(by).Want(200).Field("redirectUri"), h.Callback+"?code=")
			h.Equal(t, "the code follows the redirect URI", ok, true)
			return code
		}
		for _, bad := range [][]string{
			{"client_id", ""}, {"redirect_uri", ""}, {"scope", ""}, {"code_challenge", ""}, {"code_challenge_method", ""},
			{"code_challenge_method", "plain"}, {"code_challenge", "short"}, {"scope", "*"}, {"redirect_uri", "https://evil.example/"}, {"client_id", "machine"},
		} {
			authorize(anyone(p), bad...).Want(400)
		}
		authorize(anyone(p), "client_id", p.Register(h.JSON{"type": "public"}).ID, "scope", "app.read").Want(400)
		authorize(anyone(p), "client_id", "nobody").Want(404)
		authorize(caller{p.Internal.Bearer("nonsense")}).Want(401)
		token(p, "client_id", "browser").Want(400)

		alone := code(anyone(p))
		token(p, "code", alone).Want(400)
		token(p, "code", alone, "code_verifier", challenge).Want(400)
		token(p, "code", alone, "code_verifier", verifier, "client_id", "browser").Want(400)
		token(p, "code", alone, "code_verifier", verifier, "redirect_uri", "https://evil.example/").Want(400)
		h.Contains(t, token(p, "code", alone, "code_verifier", verifier).Want(200).Body, `"scope":"test.a","exp":3600,"client_id":"droplet"`)
		token(p, "code", alone, "code_verifier", verifier).Want(400)

		master(p).do("PUT /user", "username", "ada", "password", password, "scope", "test.a").Want(200)
		login := logIn(p, "ada", password)
		user := caller{p.Internal.Bearer(login.Field("access_token"))}
		authorize(user, "scope", "test.b").Want(400)
		h.Equal(t, "user_id", token(p, "code", code(user), "code_verifier", verifier).Field("user_id"), login.Field("user_id"))
	})
}

func TestAPICanBeSwitchedOff(t *testing.T) {
	register(h.Start(t, "", "simplecloud.enabled=false")).Want(404)
}
