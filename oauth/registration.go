package oauth

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/label"
	"github.com/postern-id/postern/tokens/scope"
)

const (
	maxName = 100
	maxList = 100
)

// ClientType says whether a client can keep a secret.
type ClientType string

// The types of client.
const (
	Confidential ClientType = "confidential"
	Public       ClientType = "public"
)

// Claim is a further claim that an audience wants in its ID tokens.
type Claim string

// The further claims.
const (
	PosixClaim Claim = "posix"
	RolesClaim Claim = "roles"
)

// Registration is what an administrator says of a client. Its JSON form is both the API's and the database's.
type Registration struct {
	Name          string     `json:"name"`
	Type          ClientType `json:"type"`
	AllowedScopes Scopes     `json:"allowed_scopes"`
	DefaultScopes Scopes     `json:"default_scopes"`

	RedirectURIs           []string `json:"redirect_uris,omitzero"`
	RedirectURIRegex       string   `json:"redirect_uri_regex,omitzero"`
	DefaultRedirectURI     string   `json:"default_redirect_uri,omitzero"`
	PostLogoutRedirectURIs []string `json:"post_logout_redirect_uris,omitzero"`

	GrantTypes    []GrantType    `json:"grant_types,omitzero"`
	ResponseTypes []ResponseType `json:"response_types,omitzero"`
	// FirstParty marks the operator's own application, for which users are not asked to consent.
	FirstParty bool `json:"first_party,omitzero"`

	PublicKey      *EncryptionKey `json:"public_key,omitzero"`
	AudienceFor    Scopes         `json:"audience_for,omitzero"`
	AudienceClaims []Claim        `json:"audience_claims,omitzero"`
}

// Scopes is a scope.Set whose JSON form is a list, or one string. The zero value is one that was not given.
type Scopes struct {
	set             scope.Set
	given, asString bool
}

// ScopesOf returns a set as Scopes.
func ScopesOf(set scope.Set) Scopes { return Scopes{set: set, given: true} }

// Set returns the scopes.
func (s Scopes) Set() scope.Set { return s.set }

// MarshalJSON keeps the form in which the scopes were given.
func (s Scopes) MarshalJSON() ([]byte, error) {
	if s.asString {
		return json.Marshal(s.set)
	}
	return json.Marshal(s.set.Words())
}

// UnmarshalJSON reads either form.
func (s *Scopes) UnmarshalJSON(data []byte) (err error) {
	words := []string{""}
	*s = Scopes{given: string(data) != "null", asString: data[0] == '"'}
	if s.asString {
		err = json.Unmarshal(data, &words[0])
	} else if err = json.Unmarshal(data, &words); err != nil {
		return &json.UnmarshalTypeError{Value: "value", Type: reflect.TypeFor[[]string]()}
	}
	if err == nil {
		s.set, err = scope.Parse(strings.Join(words, " "))
	}
	return err
}

// check refuses a registration that is incomplete or unsafe, and tidies its name.
func (r *Registration) check() (err error) {
	if r.Name, err = label.Clean("name", r.Name, maxName); err != nil {
		return err
	}
	switch {
	case r.Name == "":
		return fault.Invalid("name is required")
	case r.Type != Confidential && r.Type != Public:
		return fault.Invalid(`type must be "confidential" or "public"`)
	case r.Type == Public && slices.Contains(r.GrantTypes, ClientCredentials):
		return fault.Invalid("grant_types: only a confidential client can use client_credentials")
	}
	return cmp.Or(
		r.checkScopes(), r.checkRedirects(), r.checkKey(),
		checkAmong("grant_types", r.GrantTypes, AuthorizationCode, RefreshToken, ClientCredentials),
		checkAmong("response_types", r.ResponseTypes, CodeResponse, TokenResponse, IDTokenResponse),
		checkAmong("audience_claims", r.AudienceClaims, PosixClaim, RolesClaim),
	)
}

func (r *Registration) checkScopes() error {
	switch missing := r.AllowedScopes.set.Missing(r.DefaultScopes.set); {
	case !r.AllowedScopes.given || r.AllowedScopes.asString:
		return fault.Invalid("allowed_scopes is required, as a list")
	case !r.DefaultScopes.given || r.DefaultScopes.asString:
		return fault.Invalid("default_scopes is required, as a list that may be empty")
	case !missing.IsEmpty():
		return fault.Invalid("default_scopes has %q, which is not in allowed_scopes", missing)
	case r.AllowedScopes.set.Names(scope.Admin):
		return fault.Invalid("allowed_scopes must not hold %s: only a person's own device can be an administrator", scope.Admin)
	}
	return nil
}

func (r *Registration) checkKey() error {
	switch {
	case r.PublicKey != nil && r.Type == Public:
		return fault.Invalid("public_key is not allowed for a public client")
	case r.PublicKey != nil:
		_, err := r.PublicKey.encrypt("")
		return err
	case r.Type == Confidential && r.allowsResponse(IDTokenResponse):
		return fault.Invalid("public_key is required for a confidential client with a redirect_uri_regex or the response type %q", IDTokenResponse)
	}
	return nil
}

func checkAmong[T ~string](field string, given []T, allowed ...T) error {
	for _, value := range given {
		if !slices.Contains(allowed, value) {
			return fault.Invalid("%s has %.60q; use %q", field, value, allowed)
		}
	}
	return nil
}

// Allows reports whether the client may use a grant. With no grant_types it may use all that its type can.
func (r *Registration) Allows(grant GrantType) bool {
	if r.GrantTypes == nil {
		return r.Type == Confidential || grant != ClientCredentials
	}
	return slices.Contains(r.GrantTypes, grant)
}

// allowsResponse keeps the implicit flows to clients that were registered for them, by name or by having a regex.
func (r *Registration) allowsResponse(response ResponseType) bool {
	switch {
	case response == CodeResponse && !r.Allows(AuthorizationCode):
		return false
	case r.ResponseTypes != nil:
		return slices.Contains(r.ResponseTypes, response)
	}
	return response == CodeResponse || r.RedirectURIRegex != ""
}

// checkScope refuses what the client may not ask for. Anyone may ask for
// offline_access, since the grant types alone decide on refresh tokens.
func (r *Registration) checkScope(wanted scope.Set) error {
	missing := r.AllowedScopes.set.Missing(wanted).Filter(func(word string) bool { return word != scope.OfflineAccess })
	if !missing.IsEmpty() {
		return fault.New(fault.InvalidScope, "the client is not allowed the scope %q", missing)
	}
	return nil
}
