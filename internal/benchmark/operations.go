package main

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	overload = 512
	trusted  = "X-Trusted-Secret: " + trustedSecret + "\r\n"
)

func (s *site) operations() []operation {
	return []operation{
		{name: "validate", address: s.internal, step: s.validate},
		{name: "validate, 1 connection", address: s.internal, step: s.validate, connections: 1},
		{name: "validate, beside invalid tokens", address: s.internal, step: s.validate, noise: s.invalidTokens()},
		{name: "introspection", address: s.public, step: s.introspect},
		{name: "client credentials", address: s.public, step: s.clientCredentials},
		{name: "refresh", address: s.public, step: func(w *worker) error { return s.refresh(w, s.own(w), "") }},
		{name: "refresh, then first use", address: s.internal, step: s.refreshAndUse},
		{name: "sign-in", address: s.public, step: s.signInAgain},
		{name: "sign-in, new users", address: s.public, step: s.signInNew},
		{name: "sign-in, new users, seat limit", address: s.public, step: s.signInNew, settings: []string{"POSTERN_SEATS_LIMIT=1000000000"}},
		{name: "mixed, 512 connections", address: s.internal, step: s.mixed, connections: overload},
	}
}

// own picks at random among the devices that no other worker changes.
func (s *site) own(w *worker) int { return w.index + w.peers*w.random.IntN(len(s.devices)/w.peers) }

func (s *site) validate(w *worker) error { return s.use(w, w.random.IntN(len(s.devices))) }

func (s *site) use(w *worker, i int) error {
	d := &s.devices[i]
	// Only the answer for a valid token names the device.
	return w.expect(http.StatusOK, string(d.id[:]), "/v1/validate", trusted, `{"auth_token":"`, string(d.auth[:]), `","scope":"app.read"}`)
}

func (s *site) introspect(w *worker) error {
	return w.expect(http.StatusOK, `"active":true`, "/v1/introspect", s.asClient, "token=", string(s.devices[w.random.IntN(len(s.devices))].auth[:]))
}

func (s *site) clientCredentials(w *worker) error {
	return w.expect(http.StatusOK, `"access_token":"postern_at_`, "/v1/tokens", s.asClient, "grant_type=client_credentials&scope=app.read")
}

// invalidTokens alternates a forged token with a superseded one, which only the database can refuse.
func (s *site) invalidTokens() func(*worker) error {
	// This device is left out of the other operations.
	last := len(s.devices) - 1
	spent := &s.devices[last]
	superseded := string(spent.auth[:])
	s.devices = s.devices[:last]
	var retire sync.Once
	return func(w *worker) (err error) {
		retire.Do(func() { err = spent.renew(w, trusted) })
		token := superseded
		if w.random.IntN(2) == 0 {
			token = token[:20] + strings.Repeat("A", len(token)-20)
		}
		return errors.Join(err, w.expect(http.StatusOK, `"valid":false`, "/v1/validate", trusted, `{"auth_token":"`, token, `"}`))
	}
}

func (s *site) refresh(w *worker, i int, headers string) error { return s.devices[i].renew(w, headers) }

func (d *device) renew(w *worker, headers string) error {
	old := d.refresh
	err := w.expect(http.StatusOK, string(d.id[:]), "/v1/signin/refresh", headers,
		`{"device_id":"`, string(d.id[:]), `","refresh_token":"`, string(d.refresh[:]), `"}`)
	copy(d.auth[:], between(w.body, `"auth_token":"`, '"'))
	copy(d.refresh[:], between(w.body, `"refresh_token":"`, '"'))
	if err == nil && d.refresh == old {
		return errors.New("the refresh token did not rotate")
	}
	return err
}

func (s *site) refreshAndUse(w *worker) error {
	i := s.own(w)
	if err := s.refresh(w, i, trusted); err != nil {
		return err
	}
	return s.use(w, i)
}

func (s *site) signInAgain(w *worker) error { return s.signIn(w, address(s.own(w)), "") }

func (s *site) signInNew(w *worker) error { return s.signIn(w, s.newcomer(w), "") }

// newcomer returns an address that sorts anywhere among the others, as real ones do.
func (s *site) newcomer(w *worker) string {
	return strconv.FormatUint(w.random.Uint64(), 36) + "@corp.example"
}

func (s *site) signIn(w *worker, email, headers string) error {
	mailbox := make(chan string, 1)
	s.mailboxes.Store(email, mailbox)
	if err := w.expect(http.StatusAccepted, `"code_length":6`, "/v1/signin/code", headers, `{"email":"`, email, `"}`); err != nil {
		return err
	}
	select {
	case code := <-mailbox:
		return w.expect(http.StatusOK, `"refresh_token"`, "/v1/signin/verify", headers, `{"email":"`, email, `","code":"`, code, `"}`)
	case <-time.After(30 * time.Second):
		return fmt.Errorf("no mail came for %s", email)
	}
}

// mixed is eight validations to one refresh and one sign-in.
func (s *site) mixed(w *worker) error {
	switch w.random.IntN(10) {
	case 0:
		return s.refresh(w, s.own(w), trusted)
	case 1:
		return s.signIn(w, s.newcomer(w), trusted)
	default:
		return s.use(w, s.own(w))
	}
}
