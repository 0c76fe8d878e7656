package access_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/fault"
	h "github.com/postern-id/postern/tests/harness"
)

// codeFor has a signed-in user authorise a first-party client.
func codeFor(p *h.Postern, client h.OAuthClient, user h.Pair, pairs ...string) string {
	return answered(byCookie(p, user.AuthToken).Get(authorization(client, pairs...)).Want(302), "code")
}

func connect(p *h.Postern, client h.OAuthClient, user h.Pair, pairs ...string) h.Reply {
	return client.Redeem(codeFor(p, client, user, pairs...)).Want(200)
}

func refreshGrant(client h.OAuthClient, issued h.Reply, scope string) h.Reply {
	return client.Token("refresh_token", "refresh_token", issued.Field("refresh_token"), "scope", scope)
}

func revoke(client h.OAuthClient, issued h.Reply) {
	client.Caller.Post("/v1/revoke", h.Form("token", issued.Field("access_token"))).Want(200)
}

func TestDisconnectingAnApplicationLeavesTheOthers(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		gone, kept, pair, browser := firstParty(p), firstParty(p), p.SignIn(ada), p.Browser()
		connect(p, gone, pair)
		grant, code := connect(p, kept, pair), codeFor(p, kept, pair)
		_, form := browser.SignIn(ada).Form("Sign out")
		form.Set("client", gone.ID)
		browser.Submit("/account/disconnect", form).Shows(200, "was disconnected")
		h.Equal(t, "consents", p.Count("consents"), 1)
		p.WantValid(grant.Field("access_token"))
		kept.Redeem(code).Want(200)
	})
}

func TestRevokingAReplacedTokenLeavesItsSuccessor(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		client := firstParty(p)
		first := connect(p, client, p.SignIn(ada))
		second := refreshGrant(client, first, "").Want(200)
		revoke(client, first)
		p.WantValid(second.Field("access_token"))
	})
}

func TestRetriedRefreshDoesNotBringBackARevokedToken(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		client, pair := firstParty(p), p.SignIn(ada)
		for _, scope := range []string{"", "app.read"} {
			first := connect(p, client, pair)
			second := refreshGrant(client, first, scope).Want(200)
			revoke(client, second)
			refreshGrant(client, first, scope).WantError(400, "invalid_grant")
			p.WantInvalid(second.Field("access_token"), "revoked")
		}
	})
}

func TestRetriesOfANarrowerRefreshEndWithTheWindow(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		client := firstParty(p)
		unused := refreshGrant(client, connect(p, client, p.SignIn(ada)), "").Want(200)
		refreshGrant(client, unused, "app.read").Want(200)
		p.Clock.Advance(time.Minute)
		refreshGrant(client, unused, "app.read").WantError(400, "invalid_grant", "used before")
	}, "tokens.retry_window=30s")
}

func TestRefreshTokenThatIsRevokedMeanwhileBuysNoNarrowerToken(t *testing.T) {
	p := onPostgres(t)
	client := firstParty(p)
	grant := connect(p, client, p.SignIn(ada))
	revocation := p.Block(client.ID, `UPDATE sessions SET refresh_hash = NULL WHERE client_id = $1`)
	h.Overtake(revocation, func() h.Reply { return refreshGrant(client, grant, "app.read") }).WantError(400, "invalid_grant")
}

func TestFirstUseOfATokenIsNotPutDownToItsSuccessor(t *testing.T) {
	p := onPostgres(t)
	pair := p.Refresh(p.SignIn(ada)).Pair()
	refresh := p.Block(pair.UserID, `UPDATE sessions SET auth_hash = 'another' WHERE user_id = $1`)
	h.Overtake(refresh, func() h.Reply { return p.Validate(pair.AuthToken) }).Want(200)
	h.Equal(t, "pairs that count as received", p.Count("sessions WHERE auth_presented"), 0)
}

func TestClientsRefreshTokenIsNoDevices(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		_, err := p.Server.Tokens.Refresh(t.Context(), "", connect(p, firstParty(p), p.SignIn(ada)).Field("refresh_token"))
		h.Equal(t, "the refusal", fault.CodeOf(err), fault.InvalidRefreshToken)
	})
}

func TestLoweredMaximumLifetimeHoldsForRefreshesAndClients(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		pair, strict := p.SignIn(ada), p.Replica("tokens.lifetime=10m", "tokens.max_lifetime=10m")
		h.Equal(t, "a device's lifetime", strict.Refresh(pair).Want(200).Field("expires_in"), "600")
		h.Equal(t, "a client's lifetime", strict.Register().Token("client_credentials").Want(200).Field("expires_in"), "600")
	})
}

func TestGrantKeepsItsTwentyLatestNarrowerTokens(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		client := firstParty(p)
		issued := []h.Reply{connect(p, client, p.SignIn(ada), "scope", "app.*")}
		for i := range 21 {
			p.Clock.Advance(time.Second)
			issued = append(issued, refreshGrant(client, issued[i], fmt.Sprint("app.part", i)).Want(200))
		}
		p.WantInvalid(issued[1].Field("access_token"), "revoked")
		p.WantValid(issued[2].Field("access_token"))
	})
}

func TestUserKeepsTheirTwoHundredLatestCodes(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		client, pair := firstParty(p), p.SignIn(ada)
		var codes []string
		for range 201 {
			p.Clock.Advance(time.Millisecond)
			codes = append(codes, codeFor(p, client, pair))
		}
		client.Redeem(codes[0]).WantError(400, "invalid_grant")
		client.Redeem(codes[1]).Want(200)
	})
}
