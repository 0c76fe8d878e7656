// Package oauth_test tests OAuth 2.0 and OpenID Connect through HTTP, on both databases.
package oauth_test

import (
	"cmp"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"net/url"
	"sync"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

const (
	ada = "ada@corp.example"
	bob = "bob@corp.example"

	// The example in RFC 7636, appendix B.
	verifier  = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"
	challenge = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// user is someone with a device and an API key.
type user struct {
	h.Pair
	t       *testing.T
	p       *h.Postern
	key     string
	account h.Client // Calls with Basic authentication.
}

func newUser(t *testing.T, p *h.Postern, email string) user {
	u := user{Pair: p.SignIn(email), t: t, p: p}
	u.account = p.Public.Basic(u.UserID, u.AuthToken)
	return u.withNewKey()
}

func (u user) withNewKey() user {
	u.key = u.account.Post("/v1/api-keys", nil).Want(201).Field("api-key")
	return u
}

func (u user) ask(client h.OAuthClient, pairs ...string) h.Reply {
	return u.p.Public.With("Authorization", "API-Key "+u.key).Get(client.Authorization(pairs...))
}

// answer returns the parameters that a redirect carries, in its query or its fragment.
func answer(t *testing.T, reply h.Reply) url.Values {
	t.Helper()
	location, err := url.Parse(reply.Header.Get("Location"))
	if err != nil || reply.Status != 302 && reply.Status != 303 {
		t.Fatalf("%s\nwant a redirect", reply)
	}
	parameters, err := url.ParseQuery(cmp.Or(location.EscapedFragment(), location.RawQuery))
	h.Must(t, err)
	return parameters
}

func (u user) code(client h.OAuthClient, pairs ...string) string {
	u.t.Helper()
	got := answer(u.t, u.ask(client, pairs...))
	if got.Get("code") == "" {
		u.t.Fatalf("no code in %v", got)
	}
	return got.Get("code")
}

type issued struct {
	Access  string `json:"access_token"`
	Refresh string `json:"refresh_token"`
	ID      string `json:"id_token"`
	Scope   string `json:"scope"`
}

func tokensIn(reply h.Reply) issued { return h.Decode[issued](reply.Want(200)) }

// grant goes from the authorization request to the tokens.
func (u user) grant(client h.OAuthClient, pairs ...string) issued {
	u.t.Helper()
	return tokensIn(client.Redeem(u.code(client, pairs...)))
}

var privateKey = sync.OnceValue(func() *rsa.PrivateKey {
	key, _ := rsa.GenerateKey(rand.Reader, 2048)
	return key
})

func publicPEM(key crypto.PublicKey) string {
	der, _ := x509.MarshalPKIXPublicKey(key)
	return string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der}))
}

// byRegex makes a registration that of a client with a regex and a key.
func byRegex() h.JSON {
	return h.JSON{
		"redirect_uris": nil, "redirect_uri_regex": `https://app\.example/`,
		"public_key": h.JSON{"kid": "k1", "key": publicPEM(privateKey().Public()), "alg": "RSA1_5", "enc": "A128CBC-HS256"},
	}
}

func public() h.JSON { return h.JSON{"type": "public", "public_key": nil} }

// claims verifies a signed token against the published keys.
func claims(t *testing.T, p *h.Postern, signed string) (all map[string]json.RawMessage) {
	t.Helper()
	token, err := jwt.ParseSigned(signed, []jose.SignatureAlgorithm{jose.RS256})
	h.Must(t, err)
	h.Must(t, token.Claims(h.Decode[jose.JSONWebKeySet](p.Public.Get("/.well-known/jwks.json").Want(200)), &all))
	h.Equal(t, "typ", fmt.Sprint(token.Headers[0].ExtraHeaders["typ"]), "JWT")
	return all
}
