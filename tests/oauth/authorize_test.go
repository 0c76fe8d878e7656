package oauth_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	h "github.com/postern-id/postern/tests/harness"
)

func TestAuthorizationNeedsAGoodKey(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u := p.Register(), newUser(t, p, ada)
		for _, caller := range []h.Client{p.Public, u.account, p.Public.With("Accept", "application/json")} {
			h.Equal(t, "the challenge", caller.Get(client.Authorization()).Want(401).Header.Get("WWW-Authenticate"), "API-Key")
		}
		for _, key := range []string{"0123456789abcdef", u.AuthToken, u.account.Get("/v1/api-keys/" + u.key).Field("id")} {
			p.Public.With("Authorization", "API-Key "+key).Get(client.Authorization()).Want(403)
		}
		const state = `a b&c=#"é`
		keyed := p.Public.With("Authorization", "API-Key "+u.key)
		_, query, _ := strings.Cut(client.Authorization("state", state, "prompt", "none"), "?")
		for _, reply := range []h.Reply{keyed.Get("/v1/authorization?" + query), keyed.Get("/v1/authorize?" + query), keyed.Post("/v1/authorization", query)} {
			got := answer(t, reply)
			h.Equal(t, "state and iss", got.Get("state")+got.Get("iss"), state+p.Public.URL)
			h.Equal(t, "the default scope", tokensIn(client.Redeem(got.Get("code"))).Scope, "app.read")
		}
	})
}

func TestBadRequestIsReportedToTheClient(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, u := p.Register(h.JSON{"allowed_scopes": []string{"openid", "app.read", "billing"}}), newUser(t, p, ada)
		for _, c := range [][]string{
			{"invalid_request", "response_type", ""},
			{"unsupported_response_type", "response_type", "id_token"},
			{"unsupported_response_type", "response_type", "code token"},
			{"unauthorized_client", "response_type", "token"},
			{"unauthorized_client", "response_type", "id_token token"},
			{"invalid_request", "prompt", "login"},
			{"invalid_request", "prompt", "none consent"},
			{"invalid_request", "max_age", "soon"},
			{"invalid_request", "response_mode", "form_post"},
			{"request_uri_not_supported", "request_uri", "urn:x"},
			{"invalid_scope", "scope", "app.write"},
			{"invalid_scope", "scope", "billing"},
			{"invalid_request", "code_challenge", challenge},
			{"invalid_request", "code_challenge", challenge, "code_challenge_method", "plain"},
		} {
			got := answer(t, u.ask(client, append(c[1:], "state", "s")...))
			h.Equal(t, fmt.Sprint("the answer to ", c[1:]), got.Get("error")+got.Get("code")+" "+got.Get("state"), c[0]+" s")
		}
		h.Contains(t, answer(t, u.ask(p.Register(public()))).Get("error_description"), "code_challenge is required")
	})
}

func TestOnlyRegisteredRedirectsAreFollowed(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		u := newUser(t, p, ada)
		exact := p.Register(h.JSON{"redirect_uris": []string{h.Callback, "http://127.0.0.1/cb", "com.example.app:/done", "https://app.example/?a=1"}})
		prefix := p.Register(byRegex())
		hostOnly := p.Register(byRegex(), h.JSON{"redirect_uri_regex": `https://app\.example|other`})
		for client, uris := range map[*h.OAuthClient][]string{
			&exact:    {h.Callback, "http://127.0.0.1:51004/cb", "com.example.app:/done", "https://app.example/?a=1"},
			&prefix:   {h.Callback, "https://app.example/a/b?c=d"},
			&hostOnly: {"https://app.example"},
		} {
			for _, uri := range uris {
				reply := u.ask(*client, "redirect_uri", uri)
				h.Equal(t, "a code goes to "+uri, strings.HasPrefix(reply.Header.Get("Location"), uri) && answer(t, reply).Has("code"), true)
			}
			for _, uri := range []string{
				"", "https://evil.example/", "https://app.example.evil.example/callback", "https://app.example@evil.example/callback",
				"https://evil.example/?https://app.example/", "https://evil.example/other", "http://app.example/callback", "https://app.example:8443/callback",
				"https://app.example/callback#x", "https://app.example/callback/../x", "https://app.example/%2e%2e/x", `https://app.example\@evil.example/`,
				"https://app.example/callback\r\nX: y", "http://127.0.0.1:x@evil.example/cb", "http://127.0.0.1:80.evil.example/cb", "//app.example/callback",
			} {
				h.Equal(t, "Location", u.ask(*client, "redirect_uri", uri).WantError(400, "invalid_request", "redirect_uri").Header.Get("Location"), "")
			}
		}
		u.ask(exact, "redirect_uri", h.Callback+"/more").Want(400)
		u.ask(h.OAuthClient{ID: "nobody"}).WantError(400, "invalid_request", "client_id")
		p.Public.With("Authorization", "API-Key "+u.key).Get(exact.Authorization()+"&redirect_uri=x").WantError(400, "invalid_request", "twice")

		defaulted := p.Register(byRegex(), h.JSON{"default_redirect_uri": h.Callback})
		defaulted.Redeem(u.code(defaulted, "redirect_uri", ""), "redirect_uri", "").Want(200)
	})
}

func TestImplicitFlowAnswersInTheFragment(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		u := newUser(t, p, ada)
		reply := u.ask(p.Register(byRegex(), public()), "response_type", "token", "scope", "openid app.a")
		got := answer(t, reply)
		h.Contains(t, reply.Header.Get("Location"), h.Callback+"#")
		h.Equal(t, "the fields", fmt.Sprint(slices.Sorted(maps.Keys(got))), "[access_token expires_in iss scope token_type]")
		p.WantValid(got.Get("access_token"), h.JSON{"user_id": u.UserID, "scope": "app.a"})
		p.Clock.Advance(time.Hour)
		p.WantInvalid(got.Get("access_token"), "expired")
	})
}
