package client

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

const (
	defaultTimeout = 10 * time.Second
	maxAnswer      = 1 << 20
)

// Option adjusts a [Validator] or a [Session].
type Option func(*endpoint)

// WithHTTPClient calls Postern through a copy of c, for a private certificate
// authority or another timeout. The copy follows no redirects, and gets the
// default timeout of ten seconds if c has none.
func WithHTTPClient(c *http.Client) Option { return func(e *endpoint) { e.http = *c } }

// WithLogger reports the failures that no caller sees to log, in place of
// [slog.Default]: those behind a 503 from the middleware, and early refreshes.
func WithLogger(log *slog.Logger) Option { return func(e *endpoint) { e.log = log } }

// endpoint is one of Postern's listeners.
type endpoint struct {
	base string
	http http.Client
	log  *slog.Logger
}

func newEndpoint(address string, options []Option) (*endpoint, error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.ContainsAny(address, "?#") {
		return nil, errors.New("postern: the URL must be like https://id.example.com or http://127.0.0.1:8081, with no password or query")
	}
	e := &endpoint{base: strings.TrimRight(address, "/")}
	// Go keeps two idle connections by default, so a busy service would dial for most validations.
	// They are given up before Postern's two minutes are over.
	e.http.Transport = &http.Transport{
		Proxy: http.ProxyFromEnvironment, ForceAttemptHTTP2: true, MaxIdleConnsPerHost: 256, IdleConnTimeout: 90 * time.Second,
	}
	for _, option := range options {
		option(e)
	}
	e.http.Timeout = cmp.Or(e.http.Timeout, defaultTimeout)
	// A redirect would take the secret in the header or the body elsewhere.
	e.http.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return e, nil
}

func (e *endpoint) logger() *slog.Logger { return cmp.Or(e.log, slog.Default()) }

// none stands for the body of a request or an answer that has none.
type none struct{}

// call sends one request. If it fails on its way or is refused, the error is an *Error.
func call[Answer, Body any](ctx context.Context, e *endpoint, method, path string, header http.Header, body Body) (answer Answer, err error) {
	var encoded []byte
	if method == http.MethodPost {
		header.Set("Content-Type", "application/json")
		if encoded, err = json.Marshal(body); err != nil {
			return answer, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, e.base+path, bytes.NewReader(encoded))
	if err != nil {
		return answer, err
	}
	request.Header = header
	response, err := e.http.Do(request)
	if err != nil {
		return answer, noAnswer(err)
	}
	defer response.Body.Close()
	raw, err := io.ReadAll(io.LimitReader(response.Body, maxAnswer))
	switch {
	case err != nil:
		return answer, noAnswer(err)
	case response.StatusCode >= http.StatusMultipleChoices:
		return answer, refusal(response, raw)
	case method == http.MethodDelete && response.StatusCode == http.StatusNoContent:
		return answer, nil
	case method == http.MethodDelete || json.Unmarshal(raw, &answer) != nil:
		return answer, e.foreign(response.StatusCode)
	}
	return answer, nil
}

func noAnswer(cause error) *Error {
	return &Error{Code: Unavailable, Detail: cause.Error(), cause: cause}
}

// foreign is the error for a success that a captive portal or the wrong server sent.
func (e *endpoint) foreign(status int) *Error {
	return &Error{Code: Unavailable, Status: status, Detail: fmt.Sprintf("the answer from %s is not Postern's", e.base)}
}

// problem is the part of an RFC 9457 body that this package reads and writes.
type problem struct {
	Title     string `json:"title"`
	Status    int    `json:"status"`
	Code      Code   `json:"code"`
	Detail    string `json:"detail"`
	RequestID string `json:"request_id,omitempty"`
}

// refusal believes only a body with a code, because a proxy's 401 says nothing about a token.
func refusal(response *http.Response, body []byte) *Error {
	var p problem
	if json.Unmarshal(body, &p) != nil || p.Code == "" {
		p = problem{Code: Unavailable, Detail: fmt.Sprintf("something other than Postern answered with status %d", response.StatusCode)}
	}
	seconds, _ := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 32)
	return &Error{
		Code: p.Code, Detail: p.Detail, Status: response.StatusCode, RequestID: p.RequestID,
		RetryAfter: time.Duration(seconds) * time.Second,
	}
}
