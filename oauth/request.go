package oauth

import (
	"cmp"
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/pkce"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

const maxOpaque = 2000 // Of state and nonce.

// ResponseType is what the authorization endpoint answers with.
type ResponseType string

// The response types.
const (
	CodeResponse    ResponseType = "code"
	TokenResponse   ResponseType = "token"
	IDTokenResponse ResponseType = "id_token token"
)

// Request is an authorization request whose client and redirect URI have passed.
type Request struct {
	Client   Client
	Redirect string
	Response ResponseType
	State    string
	Prompt   []string
	// MaxAge is the oldest sign-in that will do, or nil for any.
	MaxAge *time.Duration

	terms terms
	// defaulted is true if the scope is the client's default, which is cut to what the user holds.
	defaulted bool
	// arrived is the moment from which MaxAge counts back.
	arrived time.Time
}

// terms are what a code is bound to, and what it gives.
type terms struct {
	Scope    scope.Set `json:"scope"`
	Redirect string    `json:"redirect"`
	// RedirectNamed is true if the request named the URI, which the token request must then repeat.
	RedirectNamed bool           `json:"redirect_named,omitzero"`
	Challenge     pkce.Challenge `json:"challenge,omitzero"`
	Nonce         string         `json:"nonce,omitzero"`
	Proof         tokens.Proof   `json:"proof,omitzero"`
	// AuthTime repeats the proof's in seconds, which is all that the first release reads and writes.
	AuthTime int64 `json:"auth_time,omitzero"`
}

// Scope returns what is asked for.
func (r Request) Scope() scope.Set { return r.terms.Scope }

// Asks reports whether the request has the given prompt.
func (r Request) Asks(prompt string) bool { return slices.Contains(r.Prompt, prompt) }

// tooOld reports whether the request wants a later sign-in. One whose time is not known is too old for any max_age.
func (r Request) tooOld(proof tokens.Proof) bool {
	return r.MaxAge != nil && (proof.AuthTime == 0 || r.arrived.Sub(proof.Time()) >= *r.MaxAge)
}

// ParseRequest checks the parameters of an authorization request. After an
// error, the request has a Redirect only if it is safe to report the error there.
func (s *Service) ParseRequest(parameters url.Values) (r Request, err error) {
	id := parameters.Get("client_id")
	r.arrived = s.deps.DB.Now()
	if r.Client, err = s.Client(id); id == "" {
		return r, fault.Invalid("client_id is required")
	} else if errors.Is(err, errNoClient) || err == nil && !r.Client.Active {
		return r, fault.Invalid("client_id is not that of an active client")
	} else if err != nil {
		return r, err
	}
	if r.Redirect, err = r.Client.Redirect(parameters.Get("redirect_uri")); err != nil {
		return r, err
	}
	r.terms = terms{Redirect: r.Redirect, RedirectNamed: parameters.Get("redirect_uri") != "", Nonce: parameters.Get("nonce")}
	r.Response = ResponseType(strings.Join(slices.Sorted(strings.FieldsSeq(parameters.Get("response_type"))), " "))
	if len(parameters.Get("state")) > maxOpaque || len(r.terms.Nonce) > maxOpaque {
		return r, fault.Invalid("state and nonce may each have %d bytes", maxOpaque)
	}
	r.State = parameters.Get("state")
	return r, cmp.Or(r.checkResponse(parameters), r.readScope(parameters.Get("scope")), r.readChallenge(parameters), r.readPrompt(parameters))
}

func (r *Request) checkResponse(parameters url.Values) error {
	switch mode := parameters.Get("response_mode"); {
	case parameters.Get("request") != "":
		return fault.New(fault.RequestNotSupported, "request objects are not supported")
	case parameters.Get("request_uri") != "":
		return fault.New(fault.RequestURINotSupported, "request objects are not supported")
	case r.Response == "":
		return fault.Invalid("response_type is required")
	case r.Response != CodeResponse && !r.implicit():
		return fault.New(fault.UnsupportedResponseType, "response_type must be code, token or id_token token")
	case !r.Client.allowsResponse(r.Response):
		return fault.New(fault.UnauthorizedClient, "the client is not registered for the response type %q", r.Response)
	case mode != "" && mode != map[bool]string{false: "query", true: "fragment"}[r.implicit()]:
		return fault.Invalid("response_mode must be query for a code, and fragment for a token")
	}
	return nil
}

func (r *Request) implicit() bool {
	return r.Response == TokenResponse || r.Response == IDTokenResponse
}

func (r *Request) readScope(text string) (err error) {
	if r.terms.Scope, err = scope.Parse(text); err != nil {
		return err
	}
	if r.defaulted = r.terms.Scope.IsEmpty(); r.defaulted {
		r.terms.Scope = r.Client.DefaultScopes.set
	}
	if r.Response == IDTokenResponse && !r.terms.Scope.Names(scope.OpenID) {
		return fault.New(fault.InvalidScope, "an ID token needs the scope openid")
	}
	return r.Client.checkScope(r.terms.Scope)
}

func (r *Request) readChallenge(parameters url.Values) (err error) {
	r.terms.Challenge, err = pkce.ParseChallenge(parameters.Get("code_challenge"))
	switch method := parameters.Get("code_challenge_method"); {
	case method != "S256" && (method != "" || parameters.Get("code_challenge") != ""):
		return fault.Invalid("code_challenge_method must be S256")
	case err == nil && r.terms.Challenge == "" && (method != "" || r.Client.Type == Public && r.Response == CodeResponse):
		return fault.Invalid("code_challenge is required")
	}
	return err
}

func (r *Request) readPrompt(parameters url.Values) error {
	r.Prompt = strings.Fields(parameters.Get("prompt"))
	if r.Asks("none") && len(r.Prompt) > 1 {
		return fault.Invalid("prompt=none cannot be combined with another value")
	}
	if text := parameters.Get("max_age"); text != "" {
		seconds, err := strconv.ParseUint(text, 10, 32)
		if err != nil {
			return fault.Invalid("max_age must be a number of seconds")
		}
		r.MaxAge = new(time.Duration(seconds) * time.Second)
	}
	return checkAmong("prompt", r.Prompt, "none", "login", "consent", "select_account")
}

// Answer returns the redirect that carries the given parameters to the client.
func (s *Service) Answer(r Request, parameters url.Values) string {
	if parameters.Set("iss", s.Issuer()); r.State != "" {
		parameters.Set("state", r.State)
	}
	return WithParameters(r.Redirect, parameters, r.implicit())
}
