package releases_test

import (
	"encoding/json"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	h "github.com/postern-id/postern/tests/harness"
)

// idToken is an ID token whose signature has been verified.
type idToken struct {
	jwt.Claims
	KeyID    string          `json:"-"`
	Nonce    string          `json:"nonce"`
	AuthTime int64           `json:"auth_time"`
	Posix    json.RawMessage `json:"d9294df3-f60f-504c-aabf-9f8af93cc008"`
	Roles    json.RawMessage `json:"b15901ac-6238-5e23-8fc7-02f4d26053e6"`
}

func verifyIDToken(t *testing.T, p *h.Postern, signed string) (verified idToken) {
	t.Helper()
	token, err := jwt.ParseSigned(signed, []jose.SignatureAlgorithm{jose.RS256})
	h.Must(t, err)
	h.Must(t, token.Claims(h.Decode[jose.JSONWebKeySet](p.Public.Get("/.well-known/jwks.json").Want(200)), &verified))
	h.Equal(t, "the issuer", verified.Issuer, issuer)
	verified.KeyID = token.Headers[0].KeyID
	return verified
}

func TestStoredSigningKeysVerifyAndSign(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		older, newer := verifyIDToken(t, u.Postern, u.value("id_token_of_replaced_key")), verifyIDToken(t, u.Postern, u.value("id_token"))
		h.Equal(t, "the subject", older.Subject, u.session("grant").UserID)
		h.Equal(t, "whether one key signed both", older.KeyID == newer.KeyID, false)

		wiki := u.client("wiki")
		code := codeIn(t, authorizeByKey(u.Postern, u.value("api_key"), wiki, "scope", "openid app.shell"))
		fresh := verifyIDToken(t, u.Postern, tokensIn(wiki.Redeem(code)).ID)
		h.Equal(t, "the key that signs", fresh.KeyID, newer.KeyID)
		h.Equal(t, "the POSIX account", string(fresh.Posix), `{"username":"ada","uid":10001,"gid":100,"groups":[13,24]}`)
		h.Equal(t, "the roles", string(fresh.Roles), `["ops"]`)
	})
}

func TestStoredAuthorizationCodeIsRedeemedOnItsTerms(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		wiki, code, browser := u.client("wiki"), u.value("unredeemed_code"), u.session("browser")
		wiki.Redeem(code).WantError(400, "invalid_grant", "code_verifier")
		tokens := tokensIn(wiki.Redeem(code, "code_verifier", verifier))
		h.Equal(t, "the scope", u.WantValid(tokens.Access, h.JSON{"user_id": browser.UserID}).Field("scope"), "openid app.read")
		id := verifyIDToken(t, u.Postern, tokens.ID)
		h.Equal(t, "the nonce", id.Nonce, "stored-nonce")
		h.Equal(t, "auth_time", id.AuthTime, browser.SignedInAt.Unix())
	})
}

func TestUsedAuthorizationCodeStillRevokesWhatItGave(t *testing.T) {
	eachUpgrade(t, func(_ *testing.T, u upgraded) {
		u.client("wiki").Redeem(u.value("used_code")).WantError(400, "invalid_grant")
		u.WantInvalid(u.session("grant").AuthToken, "revoked")
		u.WantInvalid(u.session("grant_narrower").AuthToken, "revoked")
		u.WantValid(u.session("grant_by_replaced_key").AuthToken)
	})
}

func TestStoredGrantReplacesOnlyTheTokenOfTheScopeThatIsRefreshed(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		grant := u.session("grant")
		u.WantValid(tokensIn(refreshGrant(u.client("wiki"), grant.RefreshToken, "scope", "app.read")).Access)
		u.WantInvalid(u.session("grant_narrower").AuthToken, "revoked")
		h.Equal(t, "the address", u.Public.Bearer(grant.AuthToken).Get("/v1/userinfo").Want(200).Field("email"), ada)
	})
}

func TestStoredConsentIsNotAskedForAgain(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		wiki, browser := u.client("wiki"), u.browser("browser", u.Public)
		wiki.Redeem(codeIn(t, browser.Get(wiki.Authorization("scope", "app.write")))).Want(200)
		h.Contains(t, browser.Get(wiki.Authorization("scope", "app.delete")).Want(200).Body, "Allow")
	})
}

func TestReplacedAPIKeyStaysReplacedAndStillOwnsItsGrant(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		wiki, replaced := u.client("wiki"), u.value("replaced_api_key")
		authorizeByKey(u.Postern, replaced, wiki).Want(403)
		u.Public.Bearer(u.session("fresh").AuthToken).Do("PATCH", "/v1/api-keys/"+replaced, nil).Want(200)
		u.WantInvalid(u.session("grant_by_replaced_key").AuthToken, "revoked")
		u.WantValid(u.session("grant").AuthToken)
		u.WantValid(tokensIn(wiki.Redeem(codeIn(t, authorizeByKey(u.Postern, u.value("api_key"), wiki)))).Access)
	})
}

func TestStoredClientsAuthenticateUnlessInvalidated(t *testing.T) {
	eachUpgrade(t, func(_ *testing.T, u upgraded) {
		droplet := u.client("droplet")
		u.WantValid(tokensIn(u.client("wiki").Token("client_credentials")).Access, h.JSON{"scope": "app.read"})
		u.WantValid(tokensIn(u.Internal.Post("/oauth/token", h.Form("client_id", droplet.ID, "client_secret", droplet.Secret))).Access)
		u.client("invalidated").Token("client_credentials").WantError(401, "invalid_client")
	})
}

func TestStoredRegisterStillDelegates(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		offer, importer := u.value("delegation_offer"), u.client("importer").Caller
		promoted := tokensIn(importer.Post("/v1/auth/token",
			h.Form("grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer", "assertion", offer, "scope", "write[photos]"))).Access
		for token, want := range map[string]string{promoted: "true", offer: "false"} {
			reply := u.client("store").Caller.Post("/v1/auth/verify", h.Form("token", token, "requested_access", "w", "resource_id", "photos"))
			h.Equal(t, "has_access", reply.Want(200).Field("has_access"), want)
		}
		importer.Post("/v1/auth/token", h.Form("grant_type", "client_credentials", "scope", "write[photos]")).Want(403)
	})
}
