package oauth_test

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"testing"

	"github.com/go-jose/go-jose/v4"

	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/members"
	h "github.com/postern-id/postern/tests/harness"
	"github.com/postern-id/postern/tokens/scope"
)

func TestRegistrationIsEchoedAndItsSecretShownOnce(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin := p.Public.Bearer(h.AdminSecret)
		for _, audience := range []any{"app.shell", []string{"app.shell", "app.flow"}} {
			input := h.Registration(byRegex(), h.JSON{
				"default_scopes": []string{}, "audience_for": audience, "audience_claims": []string{"posix"}, "default_redirect_uri": h.Callback,
			})
			created := admin.Post("/v1/clients", input).Want(201)
			read := admin.At("").Get(created.Header.Get("Location")).Want(200)
			for _, reply := range []h.Reply{created, read} {
				for field, value := range input {
					want, _ := json.Marshal(value)
					got, _ := json.Marshal(h.Decode[h.JSON](reply)[field])
					h.Equal(t, field, string(got), string(want))
				}
				h.Equal(t, "active and created_by", reply.Field("active")+" "+reply.Field("created_by"), "true admin secret")
			}
			h.Contains(t, created.Field("client_secret"), "postern_cs_")
			h.Equal(t, "the secret when read", read.Field("client_secret"), "")
		}
		h.Equal(t, "a public client's secret", p.Register(public()).Secret, "")
		admin.Get("/v1/clients/nobody").Want(404)
	})
}

func TestBadRegistrationNamesItsField(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		p.Register(h.JSON{"name": "taken"})
		key := func(field string, value any) h.JSON {
			changed := byRegex()
			changed["public_key"].(h.JSON)[field] = value
			return changed
		}
		weak, _ := rsa.GenerateKey(rand.Reader, 1024)
		for _, c := range []struct {
			change h.JSON
			cause  string
		}{
			{h.JSON{"name": nil}, "name is required"},
			{h.JSON{"name": "taken"}, "not unique"},
			{h.JSON{"type": nil}, "type must be"},
			{h.JSON{"type": "secret"}, "type must be"},
			{h.JSON{"allowed_scopes": nil}, "allowed_scopes is required"},
			{h.JSON{"allowed_scopes": 7}, "allowed_scopes must be a list"},
			{h.JSON{"allowed_scopes": []string{"app.read", "postern.admin"}}, "postern.admin"},
			{h.JSON{"default_scopes": nil}, "default_scopes is required"},
			{h.JSON{"default_scopes": []string{"other"}}, "'other', which is not in allowed_scopes"},
			{h.JSON{"redirect_uri_regex": nil}, "redirect_uri_regex or redirect_uris is required"},
			{h.JSON{"redirect_uri_regex": "(["}, "redirect_uri_regex is not valid"},
			{h.JSON{"redirect_uris": []string{"javascript:alert(1)"}}, "redirect_uris"},
			{h.JSON{"default_redirect_uri": "https://other.example/"}, "default_redirect_uri"},
			{h.JSON{"public_key": nil}, "public_key is required"},
			{h.JSON{"type": "public"}, "public_key is not allowed"},
			{key("kid", ""), "needs kid"},
			{key("key", "nonsense"), "public_key.key"},
			{key("key", publicPEM(weak.Public())), "2048"},
			{key("key", jose.JSONWebKey{Key: privateKey()}), "public key"},
			{key("alg", "dir"), "public_key.alg"},
			{key("enc", "ROT13"), "public_key.enc"},
			{h.JSON{"audience_claims": []string{"age"}}, "audience_claims"},
			{h.JSON{"grant_types": []string{"password"}}, "grant_types"},
		} {
			p.Public.Bearer(h.AdminSecret).Post("/v1/clients", h.Registration(byRegex(), c.change)).WantError(400, "invalid_request", c.cause)
		}
		h.Equal(t, "clients", p.Count("clients"), 1)
	})
}

func TestOnlyAdministratorsManageClientsAndUsers(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u := p.Register(), newUser(t, p, ada)
		_, err := p.Server.Members.Update(t.Context(), members.Authority{Scope: scope.Stored(scope.Admin)}, u.UserID,
			members.Change{Scope: new(scope.Stored("* " + scope.Admin)), Username: new("ada"), Password: new("correct horse")})
		h.Must(t, err)
		unnamed, named := p.SignIn(ada), p.SignIn(ada, h.JSON{"scope": scope.Admin})
		for _, route := range [][2]string{{"POST", "/v1/clients"}, {"GET", "/v1/clients/" + client.ID}, {"PATCH", "/v1/clients/" + client.ID}, {"PATCH", "/v1/users/" + u.UserID}} {
			h.Equal(t, "the challenge", p.Public.Do(route[0], route[1], nil).Want(401).Header.Get("WWW-Authenticate"), h.BasicChallenge)
			for _, caller := range []h.Client{
				p.Public.With("Authorization", "nonsense"), p.Public.Basic(u.UserID, unnamed.AuthToken), p.Public.Basic("other", named.AuthToken),
				p.Public.Bearer(h.TrustedSecret), p.Public.With("Authorization", "API-Key "+u.key),
			} {
				caller.Do(route[0], route[1], nil).Want(403)
			}
		}
		p.Public.Basic("ada", "wrong").Post("/v1/clients", h.Registration()).Want(403)
		for _, admin := range []h.Client{p.Public.Basic(u.UserID, named.AuthToken), p.Public.Basic("ada", "correct horse")} {
			h.Equal(t, "created_by", admin.Post("/v1/clients", h.Registration()).Want(201).Field("created_by"), u.UserID)
		}
	})
}

func TestInvalidatingAClientEndsItsTokensAndCodes(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin, u, other := p.Public.Bearer(h.AdminSecret), newUser(t, p, ada), p.Register()
		kept := u.grant(other)
		for _, body := range []any{nil, h.JSON{"active": false}} {
			client := p.Register()
			granted, own, code := u.grant(client), tokensIn(client.Token("client_credentials")), u.code(client)
			h.Equal(t, "active", admin.Do("PATCH", "/v1/clients/"+client.ID, body).Want(200).Field("active"), "false")
			p.WantInvalid(granted.Access, "revoked")
			p.WantInvalid(own.Access, "revoked")
			client.Token("client_credentials").WantError(401, "invalid_client")
			u.ask(client).WantError(400, "invalid_request", "client_id")

			admin.Do("PATCH", "/v1/clients/"+client.ID, h.JSON{"active": true}).Want(200)
			client.Redeem(code).WantError(400, "invalid_grant")
			client.Token("refresh_token", "refresh_token", granted.Refresh).WantError(400, "invalid_grant")
		}
		p.WantValid(kept.Access)
	})
}

func TestUpdateEndsTokensOnlyIfItTakesSomethingAway(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client := p.Register()
		patch := func(body h.JSON) h.Reply {
			return p.Public.Bearer(h.AdminSecret).Do("PATCH", "/v1/clients/"+client.ID, body)
		}
		u := newUser(t, p, ada)
		token, own, code := u.grant(client, "scope", "app.write").Access, tokensIn(client.Token("client_credentials")).Access, u.code(client)
		patch(h.JSON{"type": "public"}).WantError(400, "invalid_request", "type")
		patch(h.JSON{"default_scopes": []string{"other"}}).Want(400)
		updated := patch(h.JSON{"name": "renamed", "rotate_secret": true}).Want(200)
		h.Contains(t, updated.Body, "renamed", h.Callback)
		p.WantValid(token)
		client.Token("client_credentials").Want(401)
		p.WantInvalid(own, "revoked")
		client.Caller = p.Public.Basic(client.ID, updated.Field("client_secret"))
		client.Redeem(code).Want(200)

		patch(h.JSON{"allowed_scopes": []string{"app.read"}}).Want(200)
		p.WantInvalid(token, "revoked")
	})
}

func TestNoTokenSlipsPastAnInvalidation(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		for range 5 {
			client := p.Register()
			testkit.Together(12, func(i int) h.Reply {
				if i == 6 {
					return p.Public.Bearer(h.AdminSecret).Do("PATCH", "/v1/clients/"+client.ID, nil)
				}
				return client.Token("client_credentials")
			})
			h.Equal(t, "sessions", p.Count("sessions"), 0)
		}
	})
}
