// Package delegation_test tests resource scopes and delegation between services, on both databases.
package delegation_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

const jwtBearer = "urn:ietf:params:oauth:grant-type:jwt-bearer"

func TestMain(m *testing.M) { testkit.Main(m) }

// hub has a client and its repository, the service that hosts that, and an onboarding service, each of another organisation.
type hub struct {
	t                        *testing.T
	p                        *h.Postern
	admin                    h.Client
	client, onboarding, host service
}

type service struct{ h.Client }

func each(t *testing.T, test func(t *testing.T, hub hub)) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		hub := hub{t: t, p: p, admin: p.Internal.Bearer(h.AdminSecret)}
		for _, id := range []string{"acme", "hub", "store"} {
			hub.admin.Post("/v1/admin/organisations", h.JSON{"id": id}).Want(201)
		}
		hub.client, hub.onboarding, hub.host = hub.add("client", "acme"), hub.add("onboarding", "hub"), hub.add("host", "store")
		hub.admin.Post("/v1/admin/repositories", h.JSON{"id": "5678", "organisation_id": "acme", "service_id": "host"}).Want(201)
		test(t, hub)
	})
}

func (hub hub) add(id, organisation string) service {
	added := hub.admin.Post("/v1/admin/services", h.JSON{
		"id": id, "organisation_id": organisation, "service_type": id + "-type", "location": "https://" + id + ".example",
	}).Want(201)
	return service{hub.p.Public.Basic(added.Field("client_id"), added.Field("client_secret"))}
}

// rules takes each rule as "type value permission".
func (hub hub) rules(id string, rules ...string) h.Reply {
	list := []h.JSON{}
	for _, rule := range rules {
		parts := strings.Split(rule, " ")
		list = append(list, h.JSON{"type": parts[0], "value": parts[1], "permission": parts[2]})
	}
	return hub.admin.Do("PUT", "/v1/admin/resources/"+id+"/rules", h.JSON{"rules": list})
}

func (s service) ask(scope string) h.Reply {
	return s.Post("/v1/auth/token", h.Form("grant_type", "client_credentials", "scope", scope))
}

func (s service) token(scope string) string { return s.ask(scope).Want(200).Field("access_token") }

func (s service) promote(assertion, scope string) h.Reply {
	return s.Post("/v1/auth/token", h.Form("grant_type", jwtBearer, "assertion", assertion, "scope", scope))
}

// wantAccess checks which of r, w and rw a service is told that a token has.
func (hub hub) wantAccess(asker service, token, resource, want string) {
	hub.t.Helper()
	got := slices.DeleteFunc([]string{"r", "w", "rw"}, func(access string) bool {
		reply := asker.Post("/v1/auth/verify", h.Form("token", token, "requested_access", access, "resource_id", resource))
		return reply.Want(200).Field("has_access") != "true"
	})
	h.Equal(hub.t, "the access", strings.Join(got, " "), want)
}

func (hub hub) claims(token string) string {
	signed, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.RS256})
	h.Must(hub.t, err)
	payload, err := signed.Verify(h.Decode[jose.JSONWebKeySet](hub.p.Public.Get("/.well-known/jwks.json")))
	h.Must(hub.t, err)
	return string(payload)
}

func TestDelegatedWriteReachesARepositoryOnAThirdService(t *testing.T) {
	each(t, func(t *testing.T, hub hub) {
		const delegated = "delegate[https://onboarding.example]:write[5678]"
		assertion := hub.client.token(delegated)
		hub.wantAccess(hub.onboarding, assertion, "", "w")
		hub.wantAccess(hub.host, assertion, "5678", "")
		hub.wantAccess(hub.host, assertion, "", "")
		hub.onboarding.ask("write[5678]").Want(403)
		for _, refused := range []h.Reply{
			hub.host.promote(assertion, "write[5678]"), hub.client.promote(assertion, "write[5678]"),
			hub.onboarding.promote(assertion, "read[5678]"), hub.onboarding.promote(assertion, "write[5678] write[host]"),
			hub.onboarding.promote(assertion, "read"), hub.onboarding.promote(assertion, "delegate[host]:write[5678]"),
			hub.onboarding.promote(hub.client.token("write[5678]"), "write[5678]"),
		} {
			refused.Want(403)
		}

		promoted := hub.onboarding.promote(assertion, "write[5678]").Want(200).Field("access_token")
		hub.wantAccess(hub.host, promoted, "5678", "w")
		hub.onboarding.promote(promoted, "write[5678]").Want(403)
		common := fmt.Sprintf(`{"exp":%d,"iss":"%s","aud":"%[2]s/v1/auth/verify","sub":"%%s","client":{"id":"client","service_type":"client-type","organisation_id":"acme"},`+
			`"scope":"%%s","grant_type":"%%s","delegate":%%t}`, hub.p.Clock.Now().Unix()+3600, hub.p.Public.URL)
		h.Equal(t, "the claims", hub.claims(assertion), fmt.Sprintf(common, "client", delegated, "client_credentials", false))
		h.Equal(t, "the claims", hub.claims(promoted), fmt.Sprintf(common, "onboarding", "write[5678]", jwtBearer, true))

		for _, c := range [][2]string{{"5678", "organisation_id acme r"}, {"host", "organisation_id hub rw"}, {"host", "service_type client-type rw"}} {
			hub.rules(c[0], c[1]).Want(200)
			hub.wantAccess(hub.host, promoted, "5678", "")
			hub.rules(c[0], "organisation_id acme rw", map[string]string{"5678": "all  -", "host": "all  rw"}[c[0]]).Want(200)
			hub.wantAccess(hub.host, promoted, "5678", "w")
		}
		for _, id := range []string{"onboarding", "client"} {
			for _, active := range []bool{false, true} {
				hub.p.Public.Bearer(h.AdminSecret).Do("PATCH", "/v1/clients/"+id, h.JSON{"active": active}).Want(200)
				hub.wantAccess(hub.host, promoted, "5678", "")
			}
			hub.p.Clock.Advance(time.Second)
			assertion = hub.client.token(delegated)
			promoted = hub.onboarding.promote(assertion, "write[5678]").Field("access_token")
			hub.wantAccess(hub.host, promoted, "5678", "w")
		}
		hub.rules("5678").Want(200)
		hub.onboarding.promote(assertion, "write[5678]").Want(403)
	})
}

func TestScopeAndRulesBothLimitAToken(t *testing.T) {
	each(t, func(t *testing.T, hub hub) {
		issued := hub.onboarding.ask("").Want(200)
		anyRead := issued.Field("access_token")
		h.Contains(t, issued.Body, fmt.Sprintf(`"token_type":"bearer","expiry":%d,"status":200`, hub.p.Clock.Now().Unix()+3600))
		hub.wantAccess(hub.host, anyRead, "", "r")
		hub.wantAccess(hub.host, anyRead, "5678", "r")
		hub.wantAccess(hub.host, anyRead, "client", "")
		hub.wantAccess(hub.host, anyRead, "nothing", "")
		hub.wantAccess(hub.client, anyRead, "5678", "")

		both := hub.client.token("write[5678] read[5678] write[https://onboarding.example]")
		hub.wantAccess(hub.host, both, "5678", "r w rw")
		hub.wantAccess(hub.host, both, "", "")
		hub.wantAccess(hub.onboarding, both, "", "w")
		hub.wantAccess(hub.host, hub.client.token("write[host]"), "5678", "")

		hub.rules("5678", "organisation_id hub -", "all  rw").Want(200)
		hub.wantAccess(hub.host, anyRead, "5678", "")
		hub.onboarding.ask("read[5678]").Want(403)
		hub.rules("onboarding", "all  r").Want(200)
		hub.client.ask("delegate[onboarding]:write[5678]").Want(403)
		assertion := hub.client.token("delegate[onboarding]:read[5678]")

		hub.p.Clock.Advance(time.Hour)
		hub.wantAccess(hub.host, both, "5678", "")
		hub.onboarding.promote(assertion, "read[5678]").Want(400)
	})
}

func TestBadRequestsHaveTheirStatusAndCause(t *testing.T) {
	each(t, func(t *testing.T, hub hub) {
		for _, word := range []string{"write", "read[]", "read[5678", "READ", "delegate[host]", "delegate[host]:read", "delegate[a]:delegate[b]:read[c]", "app.*"} {
			h.Contains(t, hub.client.ask("read "+word).Want(400).Body, word, `{"status":400,"errors":[{"source":"auth","message":`)
		}
		token, plain := hub.client.token("read"), hub.p.Register()
		for _, reply := range []h.Reply{
			hub.client.ask("read[nothing]"), hub.client.ask("read[http://nowhere.example]"), hub.client.ask("delegate[5678]:read[host]"),
			hub.client.Post("/v1/auth/token", ""), hub.client.Post("/v1/auth/token", "grant_type=password"),
			hub.client.Post("/v1/auth/token", "grant_type=client_credentials&client_secret=x"),
			hub.client.promote("", "read[5678]"), hub.client.promote(token, ""), hub.client.promote("nonsense", "read[5678]"),
			hub.host.Post("/v1/auth/verify", h.Form("token", token)), hub.host.Post("/v1/auth/verify", "requested_access=r"),
			hub.host.Post("/v1/auth/verify", h.Form("token", token, "requested_access", "x")),
		} {
			reply.Want(400)
		}
		for _, path := range []string{"/v1/auth/token", "/v1/auth/verify"} {
			hub.p.Public.Basic("client", "wrong").Post(path, "").Want(401)
			hub.p.Public.Post(path, h.Form("grant_type", "client_credentials", "client_id", plain.ID, "client_secret", plain.Secret)).Want(401)
		}
		service{plain.Caller}.ask("read").Want(403)
		h.Contains(t, hub.p.Public.Get("/v1/auth").Body, `"service_name":"Postern"`)
	})
}

func TestNoKindOfTokenPassesForAnother(t *testing.T) {
	each(t, func(t *testing.T, hub hub) {
		p, app := hub.p, hub.p.Register()
		pair := p.SignIn("ada@corp.example")
		key := p.Public.Bearer(pair.AuthToken).Post("/v1/api-keys", nil).Field("api-key")
		authorize := "/v1/authorization?response_type=code&scope=openid&client_id=" + app.ID
		location, _ := url.Parse(p.Public.With("Authorization", "API-Key "+key).Get(authorize).Header.Get("Location"))
		granted := app.Token("authorization_code", "code", location.Query().Get("code")).Want(200)
		genuine := hub.client.token("read delegate[onboarding]:read[5678]")

		// The forgeries keep the genuine claims and key id. One is keyed with the public key, as if that were a shared secret.
		public := h.Decode[jose.JSONWebKeySet](p.Public.Get("/.well-known/jwks.json")).Keys[0]
		der, _ := x509.MarshalPKIXPublicKey(public.Key)
		parts := strings.Split(genuine, ".")
		head := func(alg string) string {
			return base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"alg":%q,"kid":%q}`, alg, public.KeyID)) + "." + parts[1]
		}
		mac := hmac.New(sha256.New, der)
		mac.Write([]byte(head("HS256")))

		kinds := map[string]string{
			"delegation": genuine, "id": granted.Field("id_token"), "access": granted.Field("access_token"), "refresh": granted.Field("refresh_token"),
			"key": key, "device refresh": pair.RefreshToken, "none": head("none") + ".", "PS256": head("PS256") + "." + parts[2],
			"HS256": head("HS256") + "." + base64.RawURLEncoding.EncodeToString(mac.Sum(nil)),
		}
		for kind, token := range kinds {
			for _, place := range []struct {
				takes    string
				accepted bool
			}{
				{"delegation", hub.host.Post("/v1/auth/verify", h.Form("token", token, "requested_access", "r")).Field("has_access") == "true"},
				{"delegation", hub.onboarding.promote(token, "read[5678]").Status == 200},
				{"access", p.Validate(token).Field("valid") == "true"},
				{"access", p.Internal.Post("/oauth/introspect", h.Form("token", token)).Field("active") == "true"},
				{"access", p.Public.Bearer(token).Get("/v1/userinfo").Status == 200},
				{"id", p.Public.Get("/v1/logout?id_token_hint="+token).Status == 200},
				{"key", p.Public.With("Authorization", "API-Key "+token).Get(authorize).Status == 302},
				{"refresh", app.Token("refresh_token", "refresh_token", token, "scope", "app.never").Field("error") == "invalid_scope"},
				{"device refresh", p.Refresh(h.Pair{DeviceID: pair.DeviceID, RefreshToken: token}).Status == 200},
			} {
				h.Equal(t, kind+" passes for "+place.takes, place.accepted, kind == place.takes)
			}
		}
	})
}

func TestRegisterIsKeptByAdministrators(t *testing.T) {
	each(t, func(t *testing.T, hub hub) {
		hub.p.Trusted.Get("/v1/admin/resources").WantProblem(401, "invalid_token")
		hub.p.Internal.Bearer(hub.p.SignIn("ada@corp.example").AuthToken).Post("/v1/admin/organisations", h.JSON{"id": "x"}).WantProblem(403, "forbidden")

		valid := h.JSON{"organisation_id": "acme", "service_type": "external"}
		for cause, change := range map[string]h.JSON{
			"organisation_id": {"organisation_id": "nobody"}, "service_type": {"service_type": ""}, "location": {"location": "ftp://a"},
			"already": {"location": "https://host.example"}, "not begin with http": {"id": "http1"}, `"5678" already`: {"id": "5678"},
			"permission": {"rules": []h.JSON{{"type": "all", "permission": "x"}}},
		} {
			body := maps.Clone(valid)
			maps.Copy(body, change)
			hub.admin.Post("/v1/admin/services", body).WantProblem(400, "invalid_request", cause)
		}
		h.Equal(t, "clients", hub.p.Count("clients"), 3)
		hub.admin.Post("/v1/admin/organisations", h.JSON{"id": "acme"}).WantProblem(400, "invalid_request", "already")
		hub.admin.Post("/v1/admin/repositories", h.JSON{"organisation_id": "acme", "service_id": "5678"}).WantProblem(400, "invalid_request", "service_id")
		hub.rules("5678", "service_type a r").WantProblem(400, "invalid_request", "only a service")
		hub.rules("nothing").Want(404)

		existing := hub.p.Register()
		valid["id"] = existing.ID
		h.Equal(t, "a new secret", hub.admin.Post("/v1/admin/services", valid).Want(201).Field("client_secret"), "")
		service{existing.Caller}.token("write[5678]")

		first := hub.admin.Get("/v1/admin/resources?limit=4")
		h.Contains(t, hub.admin.Get("/v1/admin/resources?after="+first.Field("next")).Body, `{"resources":[{"id":"onboarding"`)
		h.Contains(t, hub.admin.Get("/v1/admin/resources/5678").Body, `"value":"acme","permission":"rw"`)
		hub.admin.Delete("/v1/admin/resources/host").WantProblem(400, "invalid_request", "5678")
		hub.admin.Delete("/v1/admin/organisations/store").WantProblem(400, "invalid_request", "host")
		for _, path := range []string{"resources/5678", "resources/host", "organisations/store"} {
			hub.admin.Delete("/v1/admin/" + path).Want(204)
			hub.admin.Delete("/v1/admin/" + path).Want(404)
		}
		h.Equal(t, "organisations", hub.admin.Get("/v1/admin/organisations").Body, `{"organisations":[{"id":"acme","name":"acme"},{"id":"hub","name":"hub"}]}`)
	})
}
