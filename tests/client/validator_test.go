package client_test

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/client"
	"github.com/postern-id/postern/client/ginauth"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestValidateGivesTheIdentityOrTheRejection(t *testing.T) {
	p := start(t)
	v := newValidator(t, p.Internal.URL+"/", h.TrustedSecret+"\r\n")
	pair := p.SignIn(ada, h.JSON{"scope": "app.files.*", "lifetime": 60})
	who, err := v.Validate(t.Context(), pair.AuthToken, "app.files.read", "app.files.write")
	h.Must(t, err)
	h.Equal(t, "whether it is by email, and by password", fmt.Sprint(who.Methods.Has("email"), who.Methods.Has("pwd")), "true false")
	h.Equal(t, "the identity", who, client.Identity{
		UserID: pair.UserID, Email: ada, DeviceID: pair.DeviceID, Scope: "app.files.*", ExpiresAt: pair.ExpiresAt,
		AuthTime: p.Clock.Now().UTC(), Methods: "email",
	})
	rejected := func(want client.Rejection, token string, scopes ...string) {
		t.Helper()
		_, err := v.Validate(t.Context(), token, scopes...)
		wantError(t, err, want)
	}
	rejected(client.InsufficientScope, pair.AuthToken, "app.files.read", "app.mail")
	for _, token := range []string{"", " ", "\"\x00\xff", pair.RefreshToken, strings.Repeat("<", 4096), strings.Repeat("x", 1<<20)} {
		rejected(client.UnknownToken, token)
	}
	p.Clock.Advance(time.Minute)
	rejected(client.ExpiredToken, pair.AuthToken)
	p.Refresh(pair).Pair()
	rejected(client.RevokedToken, pair.AuthToken)
}

func TestMiddlewareAdmitsOnlyUsersWithTheScope(t *testing.T) {
	p := start(t)
	v := newValidator(t, p.Internal.URL, h.TrustedSecret)
	good, narrow := p.SignIn(ada).AuthToken, p.SignIn(ada, h.JSON{"scope": "app.mail"}).AuthToken
	clientsOwn := p.Register().Token("client_credentials", "scope", "app.files").Want(200).Field("access_token")

	var reached atomic.Int32
	router := gin.New()
	router.GET("/files", ginauth.Require(v, "app.files"), func(c *gin.Context) {
		reached.Add(1)
		who, _ := ginauth.Identity(c)
		c.String(http.StatusOK, who.Email)
	})
	for _, handler := range []http.Handler{v.Require("app.files")(http.HandlerFunc(echo)), router} {
		service := h.NewClient(t, serve(t, handler))
		h.Equal(t, "the user", service.With("Authorization", "bearer  "+good).Get("/files").Want(200).Body, ada)
		missing := service.Get("/files").WantProblem(401, "invalid_token", "Authorization: Bearer")
		h.Equal(t, "the challenge", missing.Header.Get("WWW-Authenticate"), `Bearer realm="postern"`)
		service.Bearer(good+"x").Get("/files").WantProblem(401, "invalid_token", "unknown")
		service.Bearer(narrow).Get("/files").WantProblem(403, "forbidden", "app.files")
		service.Bearer(clientsOwn).Get("/files").WantProblem(403, "forbidden", "no user")
	}
	h.Equal(t, "the requests that passed in Gin", reached.Load(), 1)
}

func TestWhatIsNotANoIsAnsweredWith503AndLogged(t *testing.T) {
	p := start(t)
	token := p.SignIn(ada).AuthToken
	answering := func(status int, body string) string {
		return serve(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { http.Error(w, body, status) }))
	}
	stopped, hanging := p.Replica(), testkit.StartProxy(t, strings.TrimPrefix(p.Internal.URL, "http://"))
	stopped.Stop()
	hanging.Hang()
	redirecting := serve(t, http.RedirectHandler(p.Internal.URL+"/v1/validate", http.StatusTemporaryRedirect))
	for _, c := range []struct {
		url, secret, scope, logged string
		timeout                    time.Duration
	}{
		{p.Internal.URL, "not the trusted secret", "app.files", "untrusted", 0},
		{p.Public.URL, h.TrustedSecret, "app.files", "not_found", 0},
		{p.Internal.URL, h.TrustedSecret, " ", "scope is empty", 0},
		{stopped.Internal.URL, h.TrustedSecret, "app.files", "unavailable", 0},
		{"http://" + hanging.Address, h.TrustedSecret, "app.files", "unavailable", 50 * time.Millisecond},
		{redirecting, h.TrustedSecret, "app.files", "status 307", 0},
		{answering(401, "<h1>Log in</h1>"), h.TrustedSecret, "app.files", "status 401", 0},
		{answering(200, "{}"), h.TrustedSecret, "app.files", "not Postern's", 0},
	} {
		var log testkit.Buffer
		v := newValidator(t, c.url, c.secret,
			client.WithLogger(slog.New(slog.NewTextHandler(&log, nil))), client.WithHTTPClient(&http.Client{Timeout: c.timeout}))
		service := h.NewClient(t, serve(t, v.Require(c.scope)(http.HandlerFunc(echo))))
		reply := service.Bearer(token).Get("/files").WantProblem(503, "unavailable")
		h.Equal(t, "Retry-After", reply.Header.Get("Retry-After"), "1")
		h.Contains(t, log.String(), c.logged)
		h.Equal(t, "a secret in the log", strings.Contains(log.String(), token) || strings.Contains(log.String(), c.secret), false)
	}
}

func TestValidationsShareAConnectionAndOutliveIt(t *testing.T) {
	p := start(t)
	token := p.SignIn(ada).AuthToken
	proxy := testkit.StartProxy(t, strings.TrimPrefix(p.Internal.URL, "http://"))
	v := newValidator(t, "http://"+proxy.Address, h.TrustedSecret)
	for i := range 20 {
		if i == 10 {
			proxy.Drop()
		}
		_, err := v.Validate(t.Context(), token)
		h.Must(t, err)
	}
	h.Equal(t, "the connections", proxy.Accepted(), 2)
}

func TestBadArgumentsAreNamed(t *testing.T) {
	for _, url := range []string{"", "localhost:8081", "ftp://localhost", "http://", "http://a:b@localhost", "http://localhost?x"} {
		_, err := client.NewValidator(url, h.TrustedSecret)
		h.Contains(t, errors.Join(err, errors.New(url)).Error(), "the URL must be")
	}
	for _, secret := range []string{"\n", "two\nlines"} {
		_, err := client.NewValidator("http://localhost", secret)
		h.Contains(t, errors.Join(err, errors.New(secret)).Error(), "trusted secret")
	}
	_, err := client.NewSession("http://localhost", nil)
	h.Equal(t, "a session without a store is refused", err != nil, true)
}
