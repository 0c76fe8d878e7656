package access_test

import (
	"testing"
	"time"

	"github.com/postern-id/postern/internal/fault"
	h "github.com/postern-id/postern/tests/harness"
)

func setClient(p *h.Postern, client h.OAuthClient, change h.JSON) h.Reply {
	return admin(p).Do("PATCH", "/clients/"+client.ID, change)
}

func TestPublicClientNeitherHasNorPresentsASecret(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client := p.Register(h.JSON{"type": "public"})
		h.Contains(t, setClient(p, client, h.JSON{"rotate_secret": true}).Want(400).Body, "no secret")
		askToken(p.Public, client.ID, "anything").WantError(401, "invalid_client")
	})
}

func TestSecretThatTwoClientsShareIsNeithers(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		chooseSecret(p, "wiki")
		_, err := p.Server.OAuth.ClientBySecret(t.Context(), "chosen+wiki")
		h.Must(t, err)
		p.Internal.Post("/oauth/register_client", h.Form("master_token", h.AdminSecret, "client_id", "blog", "client_secret", "chosen+wiki",
			"redirect_uri", h.Callback, "grant_types", "client_credentials")).Want(200)
		_, err = p.Server.OAuth.ClientBySecret(t.Context(), "chosen+wiki")
		h.Equal(t, "the refusal", fault.CodeOf(err), fault.InvalidClient)
	})
}

func TestInactiveClientIsNotFoundByItsSecret(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client := p.Register()
		setClient(p, client, h.JSON{"active": false}).Want(200)
		_, err := p.Server.OAuth.ClientBySecret(t.Context(), client.Secret)
		h.Equal(t, "the refusal", fault.CodeOf(err), fault.InvalidClient)
	})
}

func TestInactiveClientIsNotFoundBySimpleCloud(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		client := p.Register()
		setClient(p, client, h.JSON{"active": false}).Want(200)
		p.Internal.Do("GET", "/oauth/client", h.Form("client_id", client.ID, "master_token", h.AdminSecret)).Want(404)
	})
}

func TestChangeToItsRedirectsEndsAClientsUnusedCodes(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		pair := p.SignIn(ada)
		for _, change := range []h.JSON{{"redirect_uris": []string{h.Callback + "/new"}}, {"redirect_uri_regex": `^https://app\.example/new$`}} {
			client := p.Register(h.JSON{"first_party": true, "response_types": []string{"code"}})
			code := codeFor(p, client, pair)
			setClient(p, client, change).Want(200)
			client.Redeem(code).WantError(400, "invalid_grant")
		}
	})
}

func TestLosingAGrantTypeEndsAClientsTokens(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		client := p.Register()
		token := client.Token("client_credentials").Want(200).Field("access_token")
		setClient(p, client, h.JSON{"grant_types": []string{"authorization_code", "refresh_token"}}).Want(200)
		p.WantInvalid(token, "revoked")
	})
}

func TestChangeToAClientDoesNotUndoAnInvalidationThatItWaitsFor(t *testing.T) {
	p := onPostgres(t)
	client := p.Register()
	h.Overtake(p.BlockLock("clients", `UPDATE clients SET active = FALSE`), func() h.Reply { return setClient(p, client, h.JSON{"name": "Wiki"}) }).Want(200)
	h.Equal(t, "active clients", p.Count("clients WHERE active"), 0)
}

func TestClientThatChangesMeanwhileGetsNothingFromAUser(t *testing.T) {
	p := onPostgres(t)
	client, pair := firstParty(p), p.SignIn(ada)
	code := codeFor(p, client, pair)
	for _, ask := range []func() h.Reply{
		func() h.Reply { return client.Redeem(code) },
		func() h.Reply { return authorizeByToken(p.Internal.Bearer(pair.AuthToken), client, "app.read") },
	} {
		h.Overtake(p.Block(client.ID, `UPDATE clients SET revision = revision + 1 WHERE id = $1`), ask).Want(503)
	}
}

func lastingToken(p *h.Postern, client h.OAuthClient) h.Reply {
	return p.Internal.Post("/oauth/token", h.Form("client_id", client.ID, "client_secret", client.Secret)).Want(200)
}

func TestTokenLastsOnlyForAClientThatNamesTheGrant(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		h.Equal(t, "the lifetime", lastingToken(p, p.Register()).Field("exp"), "600")
	}, "oauth.token_lifetime=10m")
}

func TestClientKeepsItsThousandLatestLastingTokens(t *testing.T) {
	t.Parallel()
	p := h.Start(t, "")
	client := p.Register(h.JSON{"grant_types": []string{"client_credentials"}})
	first := lastingToken(p, client).Field("access_token")
	p.Clock.Advance(time.Second)
	for range 1000 {
		lastingToken(p, client)
	}
	p.WantInvalid(first, "revoked")
	h.Equal(t, "sessions", p.Count("sessions"), 1000)
}
