package core

import (
	"testing"

	"github.com/postern-id/postern/handlers/internal/web"
)

// Whatever the fast path accepts, encoding/json reads the same way.
func FuzzScanPlain(f *testing.F) {
	const usual = ` { "auth_token" : "postern_at_x", "scope":"a b","user_id":"" }` + "\n"
	if _, plain := scanPlain(usual); !plain {
		f.Error("the usual body misses the fast path")
	}
	for _, seed := range []string{
		usual, `{"auth_token":"a",}`, `{"auth_token":"a"}}`, `{"auth_token":"\u0061"}`, `{"scope":"a","scope":"b"}`, `{"scope" "a"}`,
		`{"auth_token":"a" "scope":"b"}`, `{}`, `}`, "{\"auth_token\":\"\n\"}",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if fast, plain := scanPlain(text); plain {
			if slow, err := web.DecodeJSON[validateRequest]([]byte(text)); err != nil || slow != fast {
				t.Errorf("%q is read as %v, but encoding/json gives %v, %v", text, fast, slow, err)
			}
		}
	})
}
