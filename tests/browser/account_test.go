package browser_test

import (
	"regexp"
	"strings"
	"testing"

	h "github.com/postern-id/postern/tests/harness"
)

func TestDevicesAreSignedOutSinglyOrAllAtOnce(t *testing.T) {
	p := start(t)
	phone, tablet, bobs := p.SignIn(ada, h.JSON{"device_name": "Phone"}), p.SignIn(ada), p.SignIn(bob)
	b := p.Browser()
	page := b.SignIn(ada).Shows(200, "Phone", "Unnamed device")

	page.Press("Sign out Phone", "device", bobs.DeviceID)
	page.Press("Sign out Phone").Shows(200, "The device was signed out")
	p.WantInvalid(phone.AuthToken, "revoked")

	session := sessionOf(b)
	page.Press("Sign out").Shows(200, "You are signed out")
	p.WantInvalid(session, "revoked")
	h.Equal(t, "the cookie", sessionOf(b), "")
	h.Equal(t, "where an old form leads", page.Press("Sign out all").Path, "/signin")
	p.WantValid(tablet.AuthToken)

	page = b.SignIn(ada)
	h.Equal(t, "the signed-out page of someone who is not", b.Open("/signed-out").Path, "/account")
	page.Press("Sign out all").Shows(200, "You are signed out")
	p.WantInvalid(tablet.AuthToken, "revoked")
	p.WantValid(bobs.AuthToken)
}

func TestDisconnectingEndsAnApplicationsTokensAndConsent(t *testing.T) {
	p := start(t)
	app, b := startApplication(t, p, "Field Notes"), p.Browser()
	b.SignIn(ada).Shows(200, "None yet")
	token := app.connect(t, b)
	p.WantValid(token.AccessToken)
	b.Open("/account").Shows(200, "Offline access").Press("Disconnect Field Notes").Shows(200, "was disconnected", "None yet")
	p.WantInvalid(token.AccessToken, "revoked")
	refused := b.Open(app.authorizationURL()).Press("Cancel")
	h.Contains(t, refused.Header.Get("Location"), app.URL+"/callback?", "error=access_denied")
}

func TestAPIKeyIsShownOnce(t *testing.T) {
	p := start(t)
	keyOn := func(page h.Page) string { return regexp.MustCompile(`postern_ak_\S+`).FindString(page.Text()) }
	works := func(key string) bool {
		_, err := p.Server.OAuth.OwnerOf(t.Context(), key)
		return err == nil
	}
	account := p.Browser().SignIn(ada)
	first := keyOn(account.Press("Create key"))

	account = account.Press("Create key").Shows(200, "left as it is", "Active key") // A reload sends the form again.
	h.Equal(t, "the key on the account page", keyOn(account), "")
	h.Equal(t, "whether the key works", works(first), true)

	replaced := account.Press("Replace key")
	h.Equal(t, "whether the old key works", works(first), false)
	h.Equal(t, "whether the new key works", works(keyOn(replaced)), true)
	replaced.Follow("Back to your account").Press("Revoke key").Shows(200, "was revoked", "No key")
	h.Equal(t, "whether the revoked key works", works(keyOn(replaced)), false)
}

func TestWithoutOAuthTheAccountHasOnlyDevices(t *testing.T) {
	p := start(t, "oauth.enabled=false")
	b := p.Browser()
	if text := b.SignIn(ada).Shows(200, "Devices").Text(); strings.Contains(text, "API key") || strings.Contains(text, "Connected") {
		t.Errorf("the page offers what is switched off: %s", text)
	}
	b.Post("/account/api-key", nil).Want(404)
}
