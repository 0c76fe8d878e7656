package access_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

const behindProxy = "http.trusted_proxies=127.0.0.1"

func from(caller h.Client, network int) h.Client {
	return caller.With("X-Forwarded-For", fmt.Sprint("192.0.2.", network))
}

// statuses makes calls one after the other, and returns how often each status came.
func statuses(count int, call func(i int) h.Reply) string {
	counts := map[int]int{}
	for i := range count {
		counts[call(i).Status]++
	}
	return fmt.Sprint(counts)
}

// chooseSecret registers a client with a secret that an operator chose.
func chooseSecret(p *h.Postern, id string) { setSecret(p, id, "chosen+"+id) }

func setSecret(p *h.Postern, id, secret string) {
	p.Internal.Post("/oauth/register_client", h.Form("master_token", h.AdminSecret, "client_id", id, "client_secret", secret,
		"redirect_uri", h.Callback, "grant_types", "client_credentials", "scope", "app.*")).Want(200)
}

func askToken(caller h.Client, id, secret string) h.Reply {
	return caller.Basic(id, secret).Post("/v1/tokens", h.Form("grant_type", "client_credentials"))
}

func TestAllNamesOfAnAccountShareOneBudgetForPasswords(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		h.Must(t, tryImport(t, p, "email,aliases,username", ada+","+alias+",ada"))
		setUser(p, ada, h.JSON{"password": password})
		names := []string{ada, alias, "ada"}
		guessed := statuses(13, func(i int) h.Reply { return newKey(from(p.Public, i).Basic(names[i%3], "wrong")) })
		h.Equal(t, "the answers", guessed, "map[401:10 429:3]")
		logIn(p.Replica(), alias, password).Want(429)
		p.Clock.Advance(15 * time.Minute)
		logIn(p, alias, password).Want(200)
	}, behindProxy)
}

func TestNetworkHasOneBudgetForCodesPasswordsAndSecrets(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		setUser(p, p.SignIn(ada).UserID, h.JSON{"password": password})
		chooseSecret(p, "wiki")
		generated, public, internal := p.Register(), from(p.Public, 1), from(p.Internal, 1)
		guessed := statuses(8, func(i int) h.Reply {
			name := fmt.Sprint("name", i)
			return []func() h.Reply{
				func() h.Reply { return newKey(public.Basic(name, "wrong")) },
				func() h.Reply { return internal.Post("/login", h.Form("username", name, "password", "wrong")) },
				func() h.Reply { return askToken(public, name, "wrong") },
				func() h.Reply { return public.Post("/v1/signin/verify", h.JSON{"email": bob, "code": "123456"}) },
			}[i%4]()
		})
		h.Equal(t, "the answers", guessed, "map[401:4 429:4]")
		newKey(public.Basic(ada, password)).Want(429)
		askToken(public, "wiki", "chosen+wiki").Want(429)
		askToken(public, generated.ID, generated.Secret).Want(200)
		newKey(from(p.Public, 2).Basic(ada, password)).Want(201)
	}, behindProxy, "limits.client_guesses=4/10m")
}

func TestEveryRouteThatTakesAChosenSecretSpendsItsBudget(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		token := p.SignIn(ada).AuthToken
		basic := func(method, path string) func(id, secret string) h.Reply {
			return func(id, secret string) h.Reply {
				return p.Public.Basic(id, secret).Do(method, path, h.Form("grant_type", "client_credentials", "token", token, "requested_access", "r"))
			}
		}
		inForm := func(method, path string) func(id, secret string) h.Reply {
			return func(id, secret string) h.Reply {
				return p.Internal.Do(method, path, h.Form("client_id", id, "client_secret", secret))
			}
		}
		for id, call := range map[string]func(id, secret string) h.Reply{
			"tokens": basic("POST", "/v1/tokens"), "introspect": basic("POST", "/v1/introspect"), "revoke": basic("POST", "/v1/revoke"),
			"verify": basic("POST", "/v1/auth/verify"), "approvals": basic("GET", "/v1/approvals"),
			"simplecloud": inForm("POST", "/oauth/token"), "client": inForm("GET", "/oauth/client"),
			"eyre": func(_, secret string) h.Reply { return p.Public.Post("/~/login", "password="+url.QueryEscape(secret)) },
		} {
			chooseSecret(p, id)
			admin(p).Post("/sites", h.JSON{"client_id": id, "ship": id}).Want(201)
			for range 12 {
				h.Equal(t, "whether the right secret passes at "+id, call(id, "chosen+"+id).Status < 300, true)
			}
			wrong := testkit.Together(14, func(i int) h.Reply { return call(id, fmt.Sprint("guess", i)) })
			h.Equal(t, "the guesses refused unseen at "+id, h.CountStatus(wrong, 429), 4)
			h.Equal(t, "whether a wait is named", call(id, "chosen+"+id).Want(429).Header.Get("Retry-After"), "900")
		}
	})
}

func TestStrangersGuessesDoNotStopAServiceThatHasPassed(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		chooseSecret(p, "wiki")
		askToken(from(p.Public, 100), "wiki", "chosen+wiki").Want(200)
		guessed := statuses(12, func(i int) h.Reply { return askToken(from(p.Public, i), "wiki", "wrong") })
		h.Equal(t, "the answers", guessed, "map[401:10 429:2]")
		askToken(from(p.Public, 50), "wiki", "chosen+wiki").Want(429)
		askToken(from(p.Public, 1), "wiki", "chosen+wiki").Want(429)
		askToken(from(p.Public, 100), "wiki", "chosen+wiki").Want(200)
	}, behindProxy)
}

func TestWrongCodesFromItsNetworkDoNotStopAServiceThatHasPassed(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		chooseSecret(p, "wiki")
		askToken(p.Public, "wiki", "chosen+wiki").Want(200)
		h.Equal(t, "the answers", statuses(3, func(int) h.Reply { return p.Verify(ada, "123456") }), "map[401:2 429:1]")
		askToken(p.Public, "wiki", "chosen+wiki").Want(200)
		statuses(10, func(i int) h.Reply { return askToken(p.Public, "wiki", fmt.Sprint("guess", i)) })
		askToken(p.Public, "wiki", "chosen+wiki").Want(429)
	}, "limits.client_guesses=2/10m")
}

func TestNewSecretOrPasswordIsNotHeldUpByTheOld(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		chooseSecret(p, "wiki")
		askToken(p.Public, "wiki", "chosen+wiki").Want(200)
		statuses(10, func(int) h.Reply { return askToken(p.Public, "wiki", "wrong") })
		setSecret(p, "wiki", "the next")
		h.Equal(t, "the answers to the old secret", statuses(12, func(int) h.Reply { return askToken(p.Public, "wiki", "chosen+wiki") }), "map[401:12]")
		askToken(p.Public, "wiki", "the next").Want(200)

		setUser(p, p.SignIn(ada).UserID, h.JSON{"password": "forgotten"})
		statuses(10, func(int) h.Reply { return logIn(p, ada, "wrong") })
		setUser(p, ada, h.JSON{"password": password})
		logIn(p, ada, password).Want(200)
	})
}

func TestGeneratedSecretLogsASiteInWhateverOthersGuess(t *testing.T) {
	t.Parallel()
	p := h.Start(t, "")
	site := p.NewSite("wiki")
	h.Equal(t, "the answers", statuses(11, func(int) h.Reply { return p.Public.Post("/~/login", "password=wrong") }), "map[400:10 429:1]")
	p.Public.Post("/~/login", "password="+site.Secret+"&redirect=/").Want(204)
}

func TestUrbitLoginSpendsItsNetworksBudget(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		guess := func(network int) h.Reply { return from(p.Public, network).Post("/~/login", "password=wrong") }
		h.Equal(t, "the answers", statuses(4, func(int) h.Reply { return guess(1) }), "map[400:2 429:2]")
		guess(2).Want(400)
	}, behindProxy, "limits.client_guesses=2/10m")
}

func TestEveryChallengeFollowsItsRFC(t *testing.T) {
	t.Parallel()
	p := h.Start(t, "")
	const bearer, badToken = `Bearer realm="postern"`, `Bearer realm="postern", error="invalid_token"`
	pair := p.SignIn(ada)
	wrong, wrongToken := p.Public.Basic(ada, "wrong"), p.Public.Basic(pair.UserID, pair.RefreshToken)
	for challenge, replies := range map[string][]h.Reply{
		h.BasicChallenge: {
			newKey(p.Public), newKey(wrong), newKey(wrongToken), wrong.Get("/v1/api-keys/x"), wrong.Do("PATCH", "/v1/api-keys/x", nil),
			p.Public.Post("/v1/clients", nil), askToken(p.Public, "wiki", "wrong"), wrong.Post("/v1/auth/token", nil), wrong.Get("/v1/approvals"),
		},
		bearer: {
			p.Public.Get("/v1/me"), p.Public.Get("/v1/userinfo"), p.Internal.Get("/v1/admin/users"), p.Internal.Get("/users"),
			p.Internal.Post("/v1/validate", nil), logIn(p, ada, "wrong"), p.Verify(ada, "123456"),
		},
		badToken: {
			p.Public.Bearer("x").Get("/v1/me"), p.Public.Bearer("x").Get("/v1/userinfo"), admin(p).Bearer("x").Get("/users"),
			p.Internal.Bearer("x").Get("/users"), p.Trusted.Bearer("x").Get("/v1/forward-auth"),
		},
		`Bearer realm="postern", error="insufficient_scope"`: {p.Internal.Bearer(pair.AuthToken).Get("/users")},
	} {
		for _, reply := range replies {
			h.Equal(t, "the challenge of "+reply.String(), reply.Want(401).Header.Get("WWW-Authenticate"), challenge)
		}
	}
}
