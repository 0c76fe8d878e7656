package harness

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"
)

// BasicChallenge is the WWW-Authenticate header of a route that takes Basic authentication.
const BasicChallenge = `Basic realm="postern", charset="UTF-8"`

// JSON is a body of any shape, malformed ones included.
type JSON map[string]any

// Client calls one listener. It follows no redirects.
type Client struct {
	URL    string
	HTTP   *http.Client
	t      testing.TB
	header http.Header
}

// NewClient returns a client with connections of its own.
func NewClient(t testing.TB, base string) Client {
	return Client{t: t, URL: base, header: http.Header{}, HTTP: &http.Client{
		Timeout:       time.Minute,
		Transport:     &http.Transport{MaxIdleConnsPerHost: 64},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// At returns a copy that calls another listener.
func (c Client) At(base string) Client {
	c.URL = base
	return c
}

// With returns a copy that sends one more header.
func (c Client) With(name, value string) Client {
	c.header = c.header.Clone()
	c.header.Set(name, value)
	return c
}

// Bearer returns a copy that sends a bearer token.
func (c Client) Bearer(token string) Client { return c.With("Authorization", "Bearer "+token) }

// Basic returns a copy that sends a name and a password.
func (c Client) Basic(name, password string) Client {
	return c.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(name+":"+password)))
}

// Get sends a GET request.
func (c Client) Get(path string) Reply { return c.Do(http.MethodGet, path, nil) }

// Delete sends a DELETE request.
func (c Client) Delete(path string) Reply { return c.Do(http.MethodDelete, path, nil) }

// Post sends a POST request.
func (c Client) Post(path string, body any) Reply { return c.Do(http.MethodPost, path, body) }

// Do sends a string as it is, url.Values as a form and anything else as JSON.
// A request that gets no answer has status 0. It may be called from any goroutine.
func (c Client) Do(method, path string, body any) Reply {
	reply := Reply{t: c.t, request: method + " " + path}
	header, text := c.header.Clone(), ""
	switch body := body.(type) {
	case nil:
	case string:
		text = body
	case url.Values:
		text = body.Encode()
		header.Set("Content-Type", "application/x-www-form-urlencoded")
	default:
		encoded, _ := json.Marshal(body)
		text = string(encoded)
	}
	request, err := http.NewRequest(method, c.URL+path, strings.NewReader(text))
	if err != nil {
		panic(err)
	}
	request.Header = header
	response, err := c.HTTP.Do(request)
	if err != nil {
		reply.Body = err.Error()
		return reply
	}
	defer response.Body.Close()
	raw, err := io.ReadAll(response.Body)
	if err != nil {
		reply.Body = err.Error()
		return reply
	}
	reply.Status, reply.Header, reply.Body = response.StatusCode, response.Header, string(raw)
	if err := conforms(request, reply); err != nil {
		c.t.Errorf("%s departs from the OpenAPI document: %v", reply, err)
	}
	return reply
}

// Reply is an answer.
type Reply struct {
	Status int
	Header http.Header
	Body   string

	t       testing.TB
	request string
}

func (r Reply) String() string { return fmt.Sprintf("%.200s: %d %.600s", r.request, r.Status, r.Body) }

// Want ends the test unless the reply has the status.
func (r Reply) Want(status int) Reply {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s\nwant status %d", r, status)
	}
	return r
}

// WantProblem fails the test unless the reply has the status and code, and a detail with each of the parts.
func (r Reply) WantProblem(status int, code string, parts ...string) Reply {
	r.t.Helper()
	if r.Status != status || r.Field("code") != code {
		r.t.Errorf("%s\nwant %d %s", r, status, code)
	}
	Contains(r.t, r.Field("detail"), parts...)
	return r
}

// Field returns a top-level field of a JSON body: a string's text, or else its JSON. A missing one is "".
func (r Reply) Field(name string) string {
	var fields map[string]json.RawMessage
	var text string
	if json.Unmarshal([]byte(r.Body), &fields) != nil || json.Unmarshal(fields[name], &text) == nil {
		return text
	}
	return string(fields[name])
}

// Decode returns the JSON body of a reply.
func Decode[T any](r Reply) (value T) {
	r.t.Helper()
	if err := json.Unmarshal([]byte(r.Body), &value); err != nil {
		r.t.Errorf("%s: %v", r, err)
	}
	return value
}

// CountStatus returns how many of the replies have the status.
func CountStatus(replies []Reply, status int) (count int) {
	for _, reply := range replies {
		if reply.Status == status {
			count++
		}
	}
	return count
}
