package oauth

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/postern-id/postern/internal/fault"
)

const maxURI = 2000

func (r *Registration) checkRedirects() error {
	if r.RedirectURIRegex == "" && len(r.RedirectURIs) == 0 && (r.GrantTypes == nil || r.Allows(AuthorizationCode)) {
		return fault.Invalid("redirect_uri_regex or redirect_uris is required")
	}
	if len(r.RedirectURIRegex) > maxURI {
		return fault.Invalid("redirect_uri_regex is longer than %d characters", maxURI)
	}
	if _, err := regexp.Compile(r.RedirectURIRegex); err != nil {
		return fault.Invalid("redirect_uri_regex is not valid RE2: %v", err)
	}
	for field, uris := range map[string][]string{"redirect_uris": r.RedirectURIs, "post_logout_redirect_uris": r.PostLogoutRedirectURIs} {
		if len(uris) > maxList {
			return fault.Invalid("%s has more than %d entries", field, maxList)
		}
		for _, uri := range uris {
			if _, safe := parseRedirect(uri); !safe {
				return fault.Invalid("%s has %.100q; use an absolute URI with no user name, fragment or dot segment", field, uri)
			}
		}
	}
	if r.DefaultRedirectURI != "" && !r.acceptsRedirect(r.DefaultRedirectURI) {
		return fault.Invalid("default_redirect_uri is not among the client's redirect URIs")
	}
	return nil
}

// Redirect returns where to send the answer to a request that named the given URI, or none.
func (r *Registration) Redirect(given string) (string, error) {
	switch {
	case given == "" && r.DefaultRedirectURI != "":
		return r.DefaultRedirectURI, nil
	case given == "" && len(r.RedirectURIs) == 1:
		return r.RedirectURIs[0], nil
	case given == "":
		return "", fault.Invalid("redirect_uri is required")
	case !r.acceptsRedirect(given):
		return "", fault.Invalid("redirect_uri is not one that this client has registered")
	}
	return given, nil
}

func (r *Registration) acceptsRedirect(uri string) bool {
	parsed, safe := parseRedirect(uri)
	if !safe {
		return false
	}
	return slices.ContainsFunc(r.RedirectURIs, func(registered string) bool { return withoutLoopbackPort(registered) == withoutLoopbackPort(uri) }) ||
		r.RedirectURIRegex != "" && matchesPastHost(r.RedirectURIRegex, uri, parsed)
}

// parseRedirect refuses every form that a browser could take somewhere else than it seems to lead.
func parseRedirect(uri string) (parsed *url.URL, safe bool) {
	parsed, err := url.Parse(uri)
	if err != nil || len(uri) > maxURI || parsed.User != nil || parsed.Opaque != "" ||
		strings.ContainsFunc(uri, func(r rune) bool { return r <= ' ' || r > '~' || r == '\\' || r == '#' }) {
		return nil, false
	}
	for segment := range strings.FieldsFuncSeq(parsed.Path, func(r rune) bool { return r == '/' || r == '\\' || r == ';' }) {
		if segment == "." || segment == ".." {
			return nil, false
		}
	}
	switch parsed.Scheme {
	case "", "javascript", "vbscript", "data", "blob", "file", "about":
		return nil, false
	case "http", "https":
		return parsed, parsed.Hostname() != ""
	}
	return parsed, true
}

// A native app listens on whichever port it gets (RFC 8252, section 7.3).
var loopbackPort = regexp.MustCompile(`^(http://(?:127\.0\.0\.1|\[::1\])):\d{1,5}($|[/?])`)

func withoutLoopbackPort(uri string) string { return loopbackPort.ReplaceAllString(uri, "$1$2") }

// matchesPastHost keeps "https://app.example" from matching "https://app.example.evil.example/".
func matchesPastHost(pattern, uri string, parsed *url.URL) bool {
	expression, err := regexp.Compile(pattern)
	if err != nil {
		return false
	}
	expression.Longest()
	match := expression.FindStringIndex(uri)
	if match == nil || match[0] != 0 {
		return false
	}
	host := len(parsed.Scheme) + len("://") + len(parsed.Host)
	return match[1] == len(uri) || match[1] > host && uri[host] == '/'
}

// WithParameters adds parameters to a URI that has passed, after its own query or as its fragment.
func WithParameters(uri string, parameters url.Values, asFragment bool) string {
	switch {
	case len(parameters) == 0:
		return uri
	case asFragment:
		return uri + "#" + parameters.Encode()
	case strings.Contains(uri, "?"):
		return uri + "&" + parameters.Encode()
	}
	return uri + "?" + parameters.Encode()
}
