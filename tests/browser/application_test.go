package browser_test

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	h "github.com/postern-id/postern/tests/harness"
)

// application is a relying party, made of the usual libraries and nothing of Postern's. It serves one sign-in.
type application struct {
	// URL is on another site than Postern: "localhost", not "127.0.0.1".
	URL string

	config          oauth2.Config
	provider        *oidc.Provider
	state, verifier string
}

// otherSite serves a handler on a site that is not Postern's.
func otherSite(t *testing.T, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return strings.Replace(server.URL, "127.0.0.1", "localhost", 1)
}

func startApplication(t *testing.T, p *h.Postern, name string) *application {
	t.Helper()
	routes := http.NewServeMux()
	a := &application{URL: otherSite(t, routes), state: rand.Text(), verifier: oauth2.GenerateVerifier()}
	scopes := []string{oidc.ScopeOpenID, "email", "profile", oidc.ScopeOfflineAccess, "app.notes.read", "app.notes.write"}
	client := p.Public.Bearer(h.AdminSecret).Post("/v1/clients", h.JSON{
		"name": name, "type": "confidential", "allowed_scopes": scopes, "default_scopes": scopes,
		"redirect_uris": []string{a.URL + "/callback"}, "post_logout_redirect_uris": []string{a.URL + "/goodbye"},
	}).Want(http.StatusCreated)

	var err error
	a.provider, err = oidc.NewProvider(t.Context(), p.Public.URL)
	h.Must(t, err)
	a.config = oauth2.Config{
		ClientID: client.Field("client_id"), ClientSecret: client.Field("client_secret"),
		Endpoint: a.provider.Endpoint(), RedirectURL: a.URL + "/callback", Scopes: scopes,
	}
	// Applications often send their users on to yet another origin, which the pages' policy must allow.
	front := otherSite(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/plain")
		fmt.Fprint(w, r.FormValue("message"))
	}))
	routes.Handle("/login", http.RedirectHandler(a.authorizationURL(), http.StatusFound))
	routes.Handle("/goodbye", http.RedirectHandler(front+"?message=Goodbye", http.StatusFound))
	routes.HandleFunc("/callback", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, front+"?message="+strings.ReplaceAll(a.greet(r), " ", "+"), http.StatusFound)
	})
	return a
}

func (a *application) authorizationURL(more ...oauth2.AuthCodeOption) string {
	return a.config.AuthCodeURL(a.state, append(more, oauth2.S256ChallengeOption(a.verifier))...)
}

// greet completes a sign-in, and says how it went.
func (a *application) greet(r *http.Request) string {
	if r.FormValue("state") != a.state || r.FormValue("error") != "" {
		return "Refused: " + r.FormValue("error")
	}
	token, err := a.config.Exchange(r.Context(), r.FormValue("code"), oauth2.VerifierOption(a.verifier))
	if err != nil {
		return err.Error()
	}
	signed, _ := token.Extra("id_token").(string)
	idToken, err := a.provider.Verifier(&oidc.Config{ClientID: a.config.ClientID}).Verify(r.Context(), signed)
	if err != nil {
		return err.Error()
	}
	var claims struct{ Email string }
	if err := idToken.Claims(&claims); err != nil {
		return err.Error()
	}
	return "Welcome, " + claims.Email
}

// connect gives the application a signed-in browser's consent, and returns its token.
func (a *application) connect(t *testing.T, b *h.Browser) *oauth2.Token {
	t.Helper()
	callback := b.Open(a.authorizationURL()).Press("Allow").Want(http.StatusSeeOther).Header.Get("Location")
	code := httptest.NewRequest(http.MethodGet, callback, nil).FormValue("code")
	token, err := a.config.Exchange(t.Context(), code, oauth2.VerifierOption(a.verifier))
	h.Must(t, err)
	return token
}
