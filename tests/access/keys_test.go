package access_test

import (
	"testing"
	"time"

	h "github.com/postern-id/postern/tests/harness"
)

func TestAdminSecretMakesNoAPIKey(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		h.Contains(t, newKey(p.Public.Bearer(h.AdminSecret)).Want(403).Body, "belongs to a user")
	})
}

func TestAPIKeyLastsNoLongerThanTheMaximum(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		client := firstParty(p)
		key := p.Public.Bearer(p.SignIn(ada).AuthToken).Post("/v1/api-keys", h.JSON{"lifetime": 7200}).Want(201).Field("api-key")
		p.Clock.Advance(time.Hour)
		byKey(p, key).Get(authorization(client)).Want(403)
	}, "oauth.api_key_lifetime=1h")
}

func TestLongReplacedKeyStillRevokesWhatCameFromIt(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, device := firstParty(p), p.Public.Bearer(p.SignIn(ada).AuthToken)
		replace := func() string {
			p.Clock.Advance(time.Second)
			return newKey(device).Want(201).Field("api-key")
		}
		withGrant := replace()
		grant := client.Redeem(answered(byKey(p, withGrant).Get(authorization(client)), "code")).Want(200)
		execute(t, p, `DELETE FROM oauth_codes`) // A used code is purged after a day.
		withCode := replace()
		code := answered(byKey(p, withCode).Get(authorization(client)), "code")
		for range 12 {
			replace()
		}
		device.Do("PATCH", "/v1/api-keys/"+withGrant, nil).Want(200)
		device.Do("PATCH", "/v1/api-keys/"+withCode, nil).Want(200)
		p.WantInvalid(grant.Field("access_token"), "revoked")
		client.Redeem(code).WantError(400, "invalid_grant")
	})
}

func TestKeyAndCodeThatADisablingLeftBehindGiveNothing(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client := firstParty(p)
		script := byKey(p, newKey(p.Public.Bearer(p.SignIn(ada).AuthToken)).Field("api-key"))
		code := answered(script.Get(authorization(client)), "code")
		execute(t, p, `UPDATE users SET disabled_by = 'administrator'`)
		h.Contains(t, script.Get(authorization(client)).Want(403).Body, "API key is unknown")
		client.Redeem(code).WantError(400, "invalid_grant")
	})
}

func TestClientsTokenNeitherReadsNorRevokesItsUsersKey(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		pair := p.SignIn(ada)
		path := "/v1/api-keys/" + newKey(p.Public.Bearer(pair.AuthToken)).Field("id")
		application := p.Public.Bearer(connect(p, firstParty(p), pair).Field("access_token"))
		application.Get(path).Want(403)
		application.Do("PATCH", path, nil).Want(403)
	})
}
