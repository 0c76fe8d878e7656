package site

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"strings"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/pkce"
)

const maxLocalPath = 8 << 10

var (
	errBadFlow  = fault.Invalid("the link to this sign-in is incomplete; start again from the application")
	errNotLocal = fault.Invalid("the page to go on to must be a path on this site, of up to 8 KiB")
)

// flow is one tab's way through sign-in. It travels sealed in the page, so tabs
// are independent, any replica can go on with it, and nobody can forge its words.
type flow struct {
	Next        string `json:"n"`
	Application string `json:"a,omitempty"`
	Email       string `json:"e,omitempty"`
	// Session is the one that the browser had at the start, if any.
	Session int64 `json:"s,omitempty"`

	// These describe the code that was sent. ResendAt is in Unix milliseconds.
	Challenge  pkce.Challenge `json:"c,omitempty"`
	CodeLength int            `json:"l,omitempty"`
	ResendAt   int64          `json:"r,omitempty"`
	Resent     bool           `json:"m,omitempty"`
}

func (s *Site) seal(f flow) string {
	var plain bytes.Buffer
	encoder := json.NewEncoder(&plain)
	encoder.SetEscapeHTML(false) // Each "&" of a query would take six bytes.
	_ = encoder.Encode(f)        // Strings and numbers always encode.
	return base64.RawURLEncoding.EncodeToString(s.flowKey.Seal(plain.Bytes()))
}

func (s *Site) open(text string) (f flow, err error) {
	sealed, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil {
		return f, errBadFlow
	}
	plain, err := s.flowKey.Open(sealed)
	if err != nil || json.Unmarshal(plain, &f) != nil {
		return f, errBadFlow
	}
	return f, nil
}

// CheckLocal refuses whatever a browser could take for another site. Browsers
// read a backslash as a slash, and drop tabs and line breaks.
func CheckLocal(target string) error {
	path, _, _ := strings.Cut(target, "?")
	odd := func(r rune) bool { return r <= ' ' || r > '~' || r == '\\' }
	if len(target) > maxLocalPath || !strings.HasPrefix(path, "/") || strings.Contains(path, "//") || strings.ContainsFunc(target, odd) {
		return errNotLocal
	}
	return nil
}
