package client_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/client"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func lose(response *http.Response) (*http.Response, error) {
	return nil, errors.Join(io.ErrUnexpectedEOF, response.Body.Close())
}

func TestATokenIsRefreshedOnceShortlyBeforeItExpires(t *testing.T) {
	p := start(t)
	p.Clock.Advance(-48 * time.Hour) // The clocks of the app and of Postern need not agree.
	a := signIn(t, p, client.VerifyOptions{Lifetime: time.Hour})
	old := a.token()
	h.Equal(t, "the token with five minutes left", a.restart(5*time.Minute).token(), old)

	a = a.restart(50 * time.Second)
	tokens := testkit.Together(20, func(int) string {
		token, _ := a.Token(t.Context())
		return token
	})
	for _, token := range tokens {
		h.Equal(t, "a token", token, a.stored().AuthToken)
	}
	h.Equal(t, "the refreshes", a.refreshes.Load(), 1)
	p.WantValid(tokens[0])
	p.WantInvalid(old, "revoked")
}

func TestAPairThatCannotBeSavedIsNeitherUsedNorLost(t *testing.T) {
	p := start(t)
	a := newApp(t, p, newStore(t))
	a.diskFull.Store(true)
	wantError(t, a.Verify(t.Context(), ada, a.code(), client.VerifyOptions{}), errDiskFull)
	a.diskFull.Store(false)
	p.WantValid(a.token())

	a = a.restart(50 * time.Second)
	a.diskFull.Store(true)
	for range 2 {
		token, err := a.Token(t.Context())
		wantError(t, err, errDiskFull)
		h.Equal(t, "the token", token, "")
	}
	// Had the app crashed here, the pair on disk would still do.
	p.Clock.Advance(time.Hour)
	recovered := newApp(t, p, a.FileStore).token()

	a.diskFull.Store(false)
	h.Equal(t, "the token", a.token(), recovered)
	h.Equal(t, "the refreshes", a.refreshes.Load(), 1)
	p.WantValid(recovered)
}

func TestALostRefreshIsSentAgain(t *testing.T) {
	p := start(t)
	a := signIn(t, p, client.VerifyOptions{}).restart(0)
	a.onRefresh = func(response *http.Response) (*http.Response, error) {
		a.onRefresh = nil
		return lose(response)
	}
	p.WantValid(a.token())
	h.Equal(t, "the refreshes", a.refreshes.Load(), 2)
}

func TestARefreshThatWasLostLongAgoEndsInALiveToken(t *testing.T) {
	p := start(t)
	a := signIn(t, p, client.VerifyOptions{Lifetime: time.Hour}).restart(0)
	a.onRefresh = lose
	_, err := a.Token(t.Context())
	wantError(t, err, client.Unavailable)
	p.Clock.Advance(24 * time.Hour)
	p.WantValid(a.restart(0).token())
	h.Equal(t, "the replays", p.Events("refresh_replayed"), 0)
}

func TestARefreshOutlivesACallerWhoGivesUp(t *testing.T) {
	p := start(t)
	a := signIn(t, p, client.VerifyOptions{}).restart(0)
	ctx, giveUp := context.WithCancel(t.Context())
	gone := make(chan struct{})
	a.onRefresh = func(response *http.Response) (*http.Response, error) {
		giveUp()
		<-gone
		return response, nil
	}
	_, err := a.Token(ctx)
	wantError(t, err, context.Canceled)
	close(gone)
	p.WantValid(a.token())
	h.Equal(t, "the refreshes", a.refreshes.Load(), 1)
}

func TestOnlyAnInvalidRefreshTokenSignsOut(t *testing.T) {
	p := start(t)
	a := signIn(t, p, client.VerifyOptions{})
	old := a.token()
	for status, body := range map[int]string{
		200: "{}", 401: "<h1>Log in to the Wi-Fi</h1>", 429: `{"code": "rate_limited"}`, 503: `{"code": "unavailable"}`,
	} {
		a = a.restart(50 * time.Second)
		a.onRefresh = func(response *http.Response) (*http.Response, error) {
			header := http.Header{"Retry-After": {"60"}}
			return &http.Response{StatusCode: status, Header: header, Body: io.NopCloser(strings.NewReader(body))}, response.Body.Close()
		}
		h.Equal(t, "the token, which has not expired", a.token(), old)
		if _, err := a.Renew(t.Context(), old); err == nil || errors.Is(err, client.ErrSignedOut) {
			t.Errorf("status %d gives %v", status, err)
		}
		if status != http.StatusOK {
			h.Equal(t, "the refreshes within Retry-After", a.refreshes.Load(), 1)
		}
	}
	a = a.restart(0)
	p.Public.Bearer(a.token()).Delete("/v1/devices").Want(204)
	_, err := a.Renew(t.Context(), a.token())
	wantError(t, err, client.ErrSignedOut)
	wantError(t, err, client.InvalidRefreshToken)
	h.Equal(t, "the store", a.stored(), client.Pair{})
}

func TestASessionTakesUpThePairThatAnotherProcessSaved(t *testing.T) {
	p := start(t)
	a := signIn(t, p, client.VerifyOptions{})
	for range 2 {
		p.WantValid(a.restart(0).token())
	}
	_, err := a.Me(t.Context())
	h.Must(t, err)
	h.Equal(t, "its own refreshes", a.refreshes.Load(), 0)
}

func TestWithoutARefreshTokenTheSessionEndsWithTheAuthToken(t *testing.T) {
	p := start(t)
	a := signIn(t, p, client.VerifyOptions{NoRefresh: true}).restart(50 * time.Second)
	p.WantValid(a.token())
	_, err := a.restart(0).Token(t.Context())
	wantError(t, err, client.ErrSignedOut)
}
