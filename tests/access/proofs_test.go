package access_test

import (
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	h "github.com/postern-id/postern/tests/harness"
)

// shown returns the auth_time, in seconds, and the amr of a token, if every place that shows them agrees.
func shown(t *testing.T, p *h.Postern, client h.OAuthClient, token string) string {
	t.Helper()
	introspected := client.Caller.Post("/v1/introspect", h.Form("token", token)).Want(200)
	replies := []h.Reply{p.WantValid(token)}
	if introspected.Field("client_id") == "" {
		replies = append(replies, p.Public.Bearer(token).Get("/v1/me").Want(200))
	}
	want := introspected.Field("auth_time") + " " + introspected.Field("amr")
	for _, reply := range replies {
		seconds := reply.Field("auth_time")
		if at, err := time.Parse(time.RFC3339, seconds); err == nil {
			seconds = strconv.FormatInt(at.Unix(), 10)
		}
		h.Equal(t, "the proof in "+reply.String(), seconds+" "+reply.Field("amr"), want)
	}
	return want
}

func inIDToken(t *testing.T, issued h.Reply) string {
	t.Helper()
	payload, err := base64.RawURLEncoding.DecodeString(strings.Split(issued.Want(200).Field("id_token"), ".")[1])
	h.Must(t, err)
	claims := h.Reply{Body: string(payload)}
	return claims.Field("auth_time") + " " + claims.Field("amr")
}

func TestProofOfASignInPassesUnchangedToAllThatComesFromIt(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, pair := firstParty(p), p.SignIn(ada)
		want := fmt.Sprint(p.Clock.Now().Unix(), ` ["email"]`)
		later := func() { p.Clock.Advance(time.Minute) }
		h.Equal(t, "a device's", shown(t, p, client, pair.AuthToken), want)
		later()
		pair = p.Refresh(pair).Pair()
		h.Equal(t, "a refreshed device's", shown(t, p, client, pair.AuthToken), want)
		key := newKey(p.Public.Bearer(pair.AuthToken)).Want(201).Field("api-key")
		for _, caller := range []h.Client{byKey(p, key), byCookie(p, pair.AuthToken)} {
			later()
			issued := client.Redeem(answered(caller.Get(authorization(client)), "code"))
			for _, scope := range []string{"", "openid", ""} {
				h.Equal(t, "an ID token's", inIDToken(t, issued), want)
				h.Equal(t, "an access token's", shown(t, p, client, issued.Field("access_token")), want)
				later()
				issued = client.Token("refresh_token", "refresh_token", issued.Field("refresh_token"), "scope", scope)
			}
		}

		again := p.SignIn(ada, h.JSON{"device_id": pair.DeviceID})
		h.Equal(t, "after a new sign-in", shown(t, p, client, again.AuthToken), fmt.Sprint(p.Clock.Now().Unix(), ` ["email"]`))
		h.Equal(t, "a client's own", shown(t, p, client, client.Token("client_credentials").Field("access_token")), " ")
		h.Equal(t, "a trusted service's", p.Trusted.With("X-On-Behalf-Of", pair.UserID).Get("/v1/me").Want(200).Field("auth_time"), "")
	})
}

func TestPasswordIsAProofOfItsOwn(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client := firstParty(p)
		setUser(p, p.SignIn(ada).UserID, h.JSON{"password": password})
		want := fmt.Sprint(p.Clock.Now().Unix(), ` ["pwd"]`)
		token, key := logIn(p, ada, password).Field("access_token"), newKey(p.Public.Basic(ada, password)).Want(201).Field("api-key")
		p.Clock.Advance(time.Minute)
		h.Equal(t, "a token's", shown(t, p, client, token), want)
		h.Equal(t, "a key's", inIDToken(t, client.Redeem(answered(byKey(p, key).Get(authorization(client)), "code"))), want)
	})
}

func TestMaxAgeCountsFromTheRealSignIn(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, pair := firstParty(p), p.SignIn(ada)
		p.Clock.Advance(time.Minute)
		pair = p.Refresh(pair).Pair()
		key := newKey(p.Public.Bearer(pair.AuthToken)).Want(201).Field("api-key")
		for _, caller := range []h.Client{byKey(p, key), byCookie(p, pair.AuthToken)} {
			h.Equal(t, "the error", answered(caller.Get(authorization(client, "max_age", "2", "prompt", "none")), "error"), "login_required")
			client.Redeem(answered(caller.Get(authorization(client, "max_age", "61")), "code")).Want(200)
		}
		h.Contains(t, byCookie(p, pair.AuthToken).Get(authorization(client, "max_age", "2")).Want(200).Body, "Email address")
		h.Contains(t, p.Internal.Bearer(pair.AuthToken).Post("/oauth/authorize", h.Form("client_id", client.ID, "redirect_uri", h.Callback,
			"scope", "openid", "max_age", "2", "code_challenge_method", "S256", "code_challenge", strings.Repeat("A", 43))).Want(400).Body, "max_age")
	})
}
