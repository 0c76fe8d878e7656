package client_test

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/client"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

// post returns the status and the body of the answer, or the error.
func (a *app) post(url string, body io.Reader) string {
	response, err := a.HTTPClient().Post(url, "text/plain", body)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return fmt.Sprint(response.StatusCode, " ", string(text))
}

func TestARejectedRequestIsSentAgainWithANewToken(t *testing.T) {
	p := start(t)
	service := serve(t, newValidator(t, p.Internal.URL, h.TrustedSecret).Require()(http.HandlerFunc(echo)))
	a := signIn(t, p, client.VerifyOptions{Lifetime: time.Hour})
	p.Clock.Advance(time.Hour)
	for _, answer := range testkit.Together(20, func(int) string { return a.post(service, strings.NewReader(" wrote this")) }) {
		h.Equal(t, "the answer", answer, "200 "+ada+" wrote this")
	}
	h.Equal(t, "the refreshes", a.refreshes.Load(), 1)

	p.Clock.Advance(time.Hour)
	stream := func() io.Reader { return io.MultiReader(strings.NewReader(" streamed this")) }
	h.Contains(t, a.post(service, stream()), "401 ")
	h.Equal(t, "the next answer", a.post(service, stream()), "200 "+ada+" streamed this")
}

func TestAServiceThatRejectsEveryTokenCostsOneRefresh(t *testing.T) {
	p := start(t)
	a := signIn(t, p, client.VerifyOptions{})
	service := serve(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) }))
	h.Equal(t, "the answer", a.post(service, nil), "401 ")
	h.Equal(t, "the refreshes", a.refreshes.Load(), 1)
	p.WantValid(a.token())
}

func TestTheTokenFollowsRedirectsOnlyWithinItsOrigin(t *testing.T) {
	a := signIn(t, start(t), client.VerifyOptions{})
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if to := r.URL.Query().Get("to"); to != "" {
			http.Redirect(w, r, to, http.StatusTemporaryRedirect)
			return
		}
		_, _ = io.WriteString(w, r.Header.Get("Authorization"))
	})
	home, away := serve(t, handler), serve(t, handler)
	via := func(from, to string) string { return from + "/?to=" + url.QueryEscape(to) }
	h.Equal(t, "at home", a.post(via(home, via(home, home)), nil), "200 Bearer "+a.token())
	for _, target := range []string{away, via(away, away), via(away, home), via(away, via(home, home))} {
		h.Equal(t, "by way of "+target, a.post(via(home, target), nil), "200 ")
	}
}
