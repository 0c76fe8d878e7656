package oauth_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

const (
	posixClaim = "d9294df3-f60f-504c-aabf-9f8af93cc008"
	rolesClaim = "b15901ac-6238-5e23-8fc7-02f4d26053e6"
)

func TestStandardLibrariesWorkFromTheDiscoveryURLAlone(t *testing.T) {
	t.Parallel()
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		p, ctx := h.StartBinary(t, url), t.Context()
		provider, err := oidc.NewProvider(ctx, p.Public.URL)
		h.Must(t, err)
		u, confidential := newUser(t, p, ada), p.Register()
		for _, client := range []h.OAuthClient{confidential, p.Register(public())} {
			config := oauth2.Config{
				ClientID: client.ID, ClientSecret: client.Secret, Endpoint: provider.Endpoint(), RedirectURL: h.Callback,
				Scopes: []string{oidc.ScopeOpenID, oidc.ScopeOfflineAccess, "email"},
			}
			verifier := oauth2.GenerateVerifier()
			asked := p.Public.At("").With("Authorization", "API-Key "+u.key).Get(config.AuthCodeURL("s", oauth2.S256ChallengeOption(verifier), oidc.Nonce("n")))
			token, err := config.Exchange(ctx, answer(t, asked).Get("code"), oauth2.VerifierOption(verifier))
			h.Must(t, err)
			for _, nonce := range []string{"n", ""} {
				id, err := provider.Verifier(&oidc.Config{ClientID: client.ID}).Verify(ctx, token.Extra("id_token").(string))
				h.Must(t, err)
				h.Must(t, id.VerifyAccessToken(token.AccessToken))
				h.Equal(t, "sub and nonce", id.Subject+id.Nonce, u.UserID+nonce)
				info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(token))
				h.Must(t, err)
				h.Equal(t, "userinfo", fmt.Sprint(info.Subject, info.Email, info.EmailVerified), fmt.Sprint(u.UserID, ada, true))
				token, err = config.TokenSource(ctx, &oauth2.Token{RefreshToken: token.RefreshToken}).Token()
				h.Must(t, err)
			}
		}
		own, err := (&clientcredentials.Config{
			ClientID: confidential.ID, ClientSecret: confidential.Secret, TokenURL: provider.Endpoint().TokenURL, Scopes: []string{"app.jobs"},
		}).Token(ctx)
		h.Must(t, err)
		p.WantValid(own.AccessToken, h.JSON{"scope": "app.jobs"})
		http.DefaultClient.CloseIdleConnections()
	})
}

func TestClaimsFollowScopesAndAudiences(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u := p.Register(), newUser(t, p, ada)
		shell := p.Register(h.JSON{"audience_for": "app.shell", "audience_claims": []string{"posix"}})
		p.Register(h.JSON{"audience_for": []string{"app.flow", "app.x"}, "audience_claims": []string{"roles"}})
		const posix = `{"username":"ada","uid":10001,"gid":10001,"groups":[13,24]}`
		p.Public.Bearer(h.AdminSecret).Do("PATCH", "/v1/users/"+u.UserID, `{"groups": ["foo", "bar"], "posix": `+posix+`}`).Want(200)

		h.Equal(t, "the ID token without openid", u.grant(client).ID, "")
		plain := u.grant(client, "scope", "openid")
		h.Equal(t, "the claims", fmt.Sprint(slices.Sorted(maps.Keys(claims(t, p, plain.ID)))), "[amr at_hash aud auth_time exp iat iss sub]")
		h.Equal(t, "aud", string(claims(t, p, plain.ID)["aud"]), `["`+client.ID+`"]`)
		h.Equal(t, "userinfo", p.Public.Post("/v1/userinfo", h.Form("access_token", plain.Access)).Body, `{"sub":"`+u.UserID+`"}`)

		one := claims(t, p, u.grant(client, "scope", "openid email app.shell").ID)
		h.Equal(t, "the claims", fmt.Sprintf("%s %s %s %s %s %s", one["aud"], one["azp"], one["email"], one["email_verified"], one[posixClaim], one[rolesClaim]),
			fmt.Sprintf(`[%q,%q] %[1]q %[3]q true %s `, client.ID, shell.ID, ada, posix))
		both := claims(t, p, u.grant(client, "scope", "openid app.shell app.flow").ID)
		h.Equal(t, "the claims", string(both[posixClaim])+string(both[rolesClaim]), posix+`["bar","foo"]`)

		h.Contains(t, p.Public.Bearer(u.grant(client).Access).Get("/v1/userinfo").Want(403).Header.Get("WWW-Authenticate"), "insufficient_scope")
		h.Contains(t, p.Public.Bearer(plain.ID).Get("/v1/userinfo").Want(401).Header.Get("WWW-Authenticate"), "invalid_token")
	})
}

func TestIDTokenFromTheAuthorizationEndpointIsEncrypted(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		u, open := newUser(t, p, ada), p.Register(byRegex(), public())
		curve, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		own := p.Register(byRegex(), h.JSON{"public_key": h.JSON{"kid": "k1", "key": jose.JSONWebKey{Key: curve.Public()}, "alg": "ECDH-ES", "enc": "A256GCM"}})
		audience := p.Register(byRegex(), h.JSON{"audience_for": "app.shell"})
		p.Register(byRegex(), h.JSON{"audience_for": "app.flow"})

		for client, key := range map[*h.OAuthClient]crypto.PrivateKey{&open: privateKey(), &own: curve} {
			got := answer(t, u.ask(*client, "response_type", "id_token token", "scope", "openid app.shell", "nonce", "n"))
			encrypted, err := jose.ParseEncryptedCompact(got.Get("id_token"), []jose.KeyAlgorithm{jose.RSA1_5, jose.ECDH_ES}, []jose.ContentEncryption{jose.A128CBC_HS256, jose.A256GCM})
			h.Must(t, err)
			h.Equal(t, "kid and cty", fmt.Sprint(encrypted.Header.KeyID, encrypted.Header.ExtraHeaders["cty"]), "k1JWT")
			signed, err := encrypted.Decrypt(key)
			h.Must(t, err)
			opened, sum := claims(t, p, string(signed)), sha256.Sum256([]byte(got.Get("access_token")))
			h.Equal(t, "the claims", fmt.Sprintf("%s %s %s", opened["aud"], opened["nonce"], opened["at_hash"]),
				fmt.Sprintf(`[%q,%q] "n" %q`, client.ID, audience.ID, base64.RawURLEncoding.EncodeToString(sum[:16])))
		}
		for _, scope := range []string{"openid", "openid app.shell app.flow", "app.shell"} {
			got := answer(t, u.ask(open, "response_type", "id_token token", "scope", scope))
			h.Equal(t, "the answer for "+scope, got.Get("error")+got.Get("access_token"), "invalid_scope")
		}
	})
}

func TestReplacedSigningKeyStaysPublished(t *testing.T) {
	const day = 24 * time.Hour
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u, replica := p.Register(), newUser(t, p, ada), p.Replica()
		signer := func() string { return strings.Split(u.grant(client, "scope", "openid").ID, ".")[0] }
		after := func(wait time.Duration) int {
			p.Clock.Advance(wait)
			h.Must(t, errors.Join(replica.Server.Purge(t.Context()), p.Server.Purge(t.Context())))
			return len(h.Decode[jose.JSONWebKeySet](p.Public.Get("/.well-known/jwks.json")).Keys)
		}
		old, first := u.grant(client, "scope", "openid").ID, signer()
		h.Equal(t, "keys when a new one is announced", after(90*day), 2)
		h.Equal(t, "the signer", signer(), first)
		h.Equal(t, "keys a day later", after(day), 2)
		second := signer()
		h.Equal(t, "the first key still signs", second == first, false)
		claims(t, p, old)
		h.Equal(t, "keys 30 days later", after(30*day), 1)

		h.Must(t, replica.Server.Keys.Rotate(t.Context()))
		h.Equal(t, "the second key still signs", signer() == second, false)
		h.Equal(t, "a private part is published", strings.Contains(p.Public.Get("/.well-known/jwks.json").Body, `"d"`), false)
	})
}
