package client

import (
	"io"
	"net/http"
	"strings"
)

// HTTPClient returns a client that uses [Session.Transport]. Like Go's default client, it has no timeout.
func (s *Session) HTTPClient() *http.Client { return &http.Client{Transport: s.Transport(nil)} }

// Transport returns a transport that sends the auth token with each request,
// through base or, if that is nil, [http.DefaultTransport]. Use it only for your own services.
//
// After a 401 it renews the token and sends the request once more. If the body
// cannot be sent again, because the request has no GetBody, the caller gets the 401.
// Once a redirect leaves the scheme, host or port of the first request, no token is sent.
func (s *Session) Transport(base http.RoundTripper) http.RoundTripper {
	if base == nil {
		base = http.DefaultTransport
	}
	return &transport{s, base}
}

type transport struct {
	session *Session
	base    http.RoundTripper
}

func (t *transport) RoundTrip(r *http.Request) (*http.Response, error) {
	if leftOrigin(r) {
		return t.base.RoundTrip(r)
	}
	token, err := t.session.Token(r.Context())
	if err != nil {
		if r.Body != nil {
			_ = r.Body.Close()
		}
		return nil, err
	}
	response, err := t.send(r, r.Body, token)
	if err != nil || response.StatusCode != http.StatusUnauthorized {
		return response, err
	}
	if token, err = t.session.Renew(r.Context(), token); err != nil {
		_ = response.Body.Close()
		return nil, err
	}
	body, ok := rewind(r)
	if !ok {
		return response, nil
	}
	_ = response.Body.Close()
	return t.send(r, body, token)
}

// send leaves r as it is. The client copies the headers of r to redirects, so the token must not be among them.
func (t *transport) send(r *http.Request, body io.ReadCloser, token string) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.Body = body
	r.Header.Set("Authorization", "Bearer "+token)
	return t.base.RoundTrip(r)
}

func rewind(r *http.Request) (io.ReadCloser, bool) {
	if r.Body == nil || r.Body == http.NoBody {
		return r.Body, true
	}
	if r.GetBody == nil {
		return nil, false
	}
	body, err := r.GetBody()
	return body, err == nil
}

// leftOrigin reports whether any of the redirects that led to r changed the origin, or cannot be traced.
func leftOrigin(r *http.Request) bool {
	for r.Response != nil {
		previous := r.Response.Request
		if previous == nil || previous.URL.Scheme != r.URL.Scheme || !strings.EqualFold(previous.URL.Host, r.URL.Host) {
			return true
		}
		r = previous
	}
	return false
}
