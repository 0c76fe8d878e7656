package tokens

import (
	"testing"
	"time"

	"github.com/postern-id/postern/internal/secrets"
)

func TestRuleOfRotation(t *testing.T) {
	current, previous, older := newToken(1), newToken(1), newToken(1)
	settings := Settings{RetryWindow: 30 * time.Second, RefreshLifetime: 24 * time.Hour}
	used := func(s *session) { s.authPresented = true }
	for name, c := range map[string]struct {
		presented token
		age       time.Duration
		change    func(*session)
		want      verdict
	}{
		"the current token":                  {current, time.Hour, used, renew},
		"a parallel refresh":                 {previous, 29 * time.Second, used, repeat},
		"a lost answer, hours later":         {previous, 5 * time.Hour, nil, repeat},
		"the previous token after use":       {previous, 30 * time.Second, used, replay},
		"an older token, even at once":       {older, 0, nil, replay},
		"the current token, unused too long": {current, 24 * time.Hour, nil, refuse},
		"any token after a revocation":       {older, 0, func(s *session) { s.refreshHash = nil }, refuse},
	} {
		row := &session{refreshHash: current.hash(), previousHash: previous.hash()}
		if c.change != nil {
			c.change(row)
		}
		if got := judge(row, c.presented, time.UnixMilli(0).Add(c.age), settings); got != c.want {
			t.Errorf("%s: verdict %d, want %d", name, got, c.want)
		}
	}
}

// Stored sessions depend on this derivation, so these values must never change.
func TestTokenFormatIsFixed(t *testing.T) {
	m := newMint(secrets.NewKey([]byte("test vector")))
	next := m.successor(authToken, token{session: 7}, []byte("salt"))
	const want = "postern_at_AAAAAAAAAAfOVT0Yap79uJP1MOe6TfAS0IsRF9b7hoD3S7Z9QK5u75soImoOEevV"
	if got := m.write(authToken, next); got != want {
		t.Errorf("the token is %s, want %s", got, want)
	}
	if read, ok := m.read(authToken, want); !ok || read != next {
		t.Errorf("it reads back as %v, %t", read, ok)
	}
}
