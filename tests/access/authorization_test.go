package access_test

import (
	"net/url"
	"testing"

	h "github.com/postern-id/postern/tests/harness"
)

// verifier is the one that authorizeByToken binds its codes to.
const verifier = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"

// authorizeByToken asks for a code as SimpleCloud does.
func authorizeByToken(caller h.Client, client h.OAuthClient, scope string) h.Reply {
	return caller.Post("/oauth/authorize", h.Form("client_id", client.ID, "redirect_uri", h.Callback, "scope", scope,
		"code_challenge_method", "S256", "code_challenge", "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"))
}

func redeemAnswer(t *testing.T, client h.OAuthClient, answer h.Reply) h.Reply {
	redirect, err := url.Parse(answer.Field("redirectUri"))
	h.Must(t, err)
	return client.Token("authorization_code", "code", redirect.Query().Get("code"), "redirect_uri", h.Callback, "code_verifier", verifier)
}

func TestNarrowDeviceAuthorizesNoMoreThanItHolds(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, device := p.Register(), p.Internal.Bearer(p.SignIn(ada, h.JSON{"scope": "app.read"}).AuthToken)
		authorizeByToken(device, client, "app.read").Want(200)
		h.Contains(t, authorizeByToken(device, client, "app.write").Want(400).Body, "the caller does not hold")
	})
}

func TestClientsTokenAuthorizesNothingInItsUsersName(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		token, other := connect(p, firstParty(p), p.SignIn(ada)).Field("access_token"), p.Register()
		issued := redeemAnswer(t, other, authorizeByToken(p.Internal.Bearer(token), other, "app.read").Want(200)).Want(200)
		h.Equal(t, "the user", p.WantValid(issued.Field("access_token")).Field("user_id"), "")
	})
}

func TestCodeBuysARefreshTokenOnlyWithAUserAndTheGrant(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		alone := p.Register()
		issued := redeemAnswer(t, alone, authorizeByToken(p.Internal, alone, "app.read").Want(200)).Want(200)
		h.Equal(t, "the refresh token with no user", issued.Field("refresh_token"), "")
		unregistered := p.Register(h.JSON{"first_party": true, "grant_types": []string{"authorization_code"}})
		h.Equal(t, "the refresh token without the grant", connect(p, unregistered, p.SignIn(ada)).Field("refresh_token"), "")
	})
}

func TestCodeWithNoUserThatIsUsedMeanwhileBuysNothing(t *testing.T) {
	p := onPostgres(t)
	client := p.Register()
	answer := authorizeByToken(p.Internal, client, "app.read").Want(200)
	use := p.BlockLock("grants ", `UPDATE oauth_codes SET session_id = 1`)
	h.Overtake(use, func() h.Reply { return redeemAnswer(t, client, answer) }).WantError(400, "invalid_grant", "used before")
}

func TestCodeWithNoChallengeNeedsItsRedirectAtEveryTokenEndpoint(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client := firstParty(p)
		form := h.Form("client_id", client.ID, "client_secret", client.Secret, "code", codeFor(p, client, p.SignIn(ada)))
		h.Contains(t, p.Internal.Post("/oauth/token", form).Want(400).Body, "redirect_uri")
		form.Set("redirect_uri", h.Callback)
		p.Internal.Post("/oauth/token", form).Want(200)
	})
}

func TestGrantHasOnlyWhatItsUserHoldsWhenItIsIssued(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client := p.Register(h.JSON{"first_party": true, "allowed_scopes": []string{"*"}, "default_scopes": []string{"app.read", "wiki"}})
		pair := p.SignIn(ada)
		h.Equal(t, "the default scope", connect(p, client, pair, "scope", "").Field("scope"), "app.read")
		setUser(p, ada, h.JSON{"scope": "wiki"})
		code := codeFor(p, client, pair, "scope", "app.read wiki")
		setUser(p, ada, h.JSON{"scope": ""})
		h.Equal(t, "the scope after a loss", client.Redeem(code).Want(200).Field("scope"), "app.read")
	})
}

func TestBrowserIsAskedWhatTheRequestPromptsFor(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, browser := firstParty(p), byCookie(p, p.SignIn(ada).AuthToken)
		h.Contains(t, browser.Get(authorization(client, "prompt", "select_account")).Want(200).Body, "Email address")
		h.Contains(t, browser.Get(authorization(client, "prompt", "consent")).Want(200).Body, "Allow")
	})
}

func TestApplicationThatAsksForNoScopeStillNeedsConsent(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client := p.Register(h.JSON{"default_scopes": []string{}})
		reply := byCookie(p, p.SignIn(ada).AuthToken).Get(authorization(client, "scope", "", "prompt", "none"))
		h.Equal(t, "the error", answered(reply, "error"), "consent_required")
	})
}

func TestBrowserIsSentNoIDTokenWithoutANonce(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client := p.Register(h.JSON{"type": "public", "first_party": true, "response_types": []string{"id_token token"}})
		reply := byCookie(p, p.SignIn(ada).AuthToken).Get(authorization(client, "response_type", "id_token token")).Want(302)
		h.Contains(t, reply.Header.Get("Location"), "error=invalid_request", "nonce")
	})
}
