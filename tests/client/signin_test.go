package client_test

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/client"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestCodesAreBoundToTheSessionAcrossResends(t *testing.T) {
	p := start(t, "whitelist.domains=corp.example")
	a := newApp(t, p, newStore(t))
	_, err := a.Token(t.Context())
	wantError(t, err, client.ErrSignedOut)
	_, err = a.RequestCode(t.Context(), "eve@other.example")
	wantError(t, err, client.DomainNotAllowed)

	sent, err := a.RequestCode(t.Context(), ada)
	h.Must(t, err)
	h.Equal(t, "what was sent", sent, client.Sent{ExpiresIn: 10 * time.Minute, ResendIn: 30 * time.Second, CodeLength: 6})
	first := p.Inbox.NextCode(t, ada)
	_, err = a.RequestCode(t.Context(), ada)
	wantError(t, err, client.RateLimited)
	if failure, _ := errors.AsType[*client.Error](err); failure.Status != 429 || failure.RetryAfter != sent.ResendIn || failure.RequestID == "" {
		t.Errorf("the error is %#v", failure)
	}
	p.Clock.Advance(sent.ResendIn)
	a.code()

	wantError(t, newApp(t, p, newStore(t)).Verify(t.Context(), ada, first, client.VerifyOptions{}), client.InvalidCode)
	h.Must(t, a.Verify(t.Context(), ada, first, client.VerifyOptions{Scopes: []string{"app.a", "app.b"}}))
	me, err := a.Me(t.Context())
	h.Must(t, err)
	h.Equal(t, "the user", me.Email+" "+me.Scope, ada+" app.a app.b")
}

func TestDevicesAreListedAndSignedOut(t *testing.T) {
	p := start(t)
	laptop, phone, tablet := signIn(t, p, client.VerifyOptions{DeviceName: "Laptop"}), signIn(t, p, client.VerifyOptions{}), p.SignIn(ada)
	h.Must(t, phone.Verify(t.Context(), ada, phone.code(), client.VerifyOptions{}))
	devices, err := laptop.Devices(t.Context())
	h.Must(t, err)
	h.Equal(t, "the devices, one of which signed in twice", len(devices), 3)
	for _, d := range devices {
		h.Equal(t, "current", d.Current, d.Name == "Laptop")
	}

	for _, id := range []string{"", ".", "..", "/", "?"} {
		h.Equal(t, "an error for the id "+id, laptop.SignOutDevice(t.Context(), id) != nil, true)
	}
	h.Must(t, laptop.SignOutDevice(t.Context(), tablet.DeviceID))
	p.WantInvalid(tablet.AuthToken, "revoked")

	token := phone.token()
	h.Must(t, phone.SignOut(t.Context()))
	h.Must(t, phone.SignOut(t.Context()))
	p.WantInvalid(token, "revoked")
	h.Equal(t, "the phone's store", phone.stored(), client.Pair{})

	other := signIn(t, p, client.VerifyOptions{})
	h.Must(t, laptop.SignOutEverywhere(t.Context()))
	h.Equal(t, "the laptop's store", laptop.stored(), client.Pair{})
	_, err = other.Me(t.Context())
	wantError(t, err, client.ErrSignedOut)
}

func TestSignOutKeepsTheTokensIfPosternCannotBeTold(t *testing.T) {
	p := start(t)
	a := signIn(t, p, client.VerifyOptions{})
	p.Stop()
	wantError(t, a.SignOut(t.Context()), client.Unavailable)
	h.Equal(t, "the stored token", a.stored().AuthToken, a.token())
}

func TestTheTokenFileIsPrivateAndTokensAreNotPrinted(t *testing.T) {
	a := signIn(t, start(t), client.VerifyOptions{})
	path, pair := string(a.FileStore), a.stored()
	h.Must(t, os.Chmod(path, 0o644))
	h.Must(t, a.Save(t.Context(), pair))
	info, err := os.Stat(path)
	h.Must(t, err)
	h.Equal(t, "the mode", info.Mode(), 0o600)
	entries, err := os.ReadDir(filepath.Dir(path))
	h.Must(t, err)
	h.Equal(t, "the files", len(entries), 1)

	var printed testkit.Buffer
	fmt.Fprintf(&printed, "%v %+v %#v", pair, pair, pair)
	slog.New(slog.NewJSONHandler(&printed, nil)).Info("saved", "pair", pair)
	h.Equal(t, "a token is printed", strings.Contains(printed.String(), "postern_"), false)

	h.Must(t, os.WriteFile(path, []byte("{"), 0o600))
	_, err = newApp(t, a.p, a.FileStore).Token(t.Context())
	h.Contains(t, fmt.Sprint(err), path, "holds no token pair")
}
