package core_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	h "github.com/postern-id/postern/tests/harness"
)

func TestBadInputIsExplainedAndChangesNothing(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		pair, code := p.SignIn(bob), p.Code(ada)
		p.Settle()
		before := p.Dump("budgets")

		for _, path := range []string{"/v1/signin/code", "/v1/signin/verify", "/v1/signin/refresh", "/v1/validate"} {
			for body, cause := range map[string]string{
				"": "empty", `{"a`: "cut short", "email=a@b.example": "not JSON", "[]": "JSON object", "7": "JSON object",
				"null": "required", "{}": "required", "{}{}": "goes on", `{"scopes": "a"}`: `"scopes"`, "{\"a\": \"\xff\"}": "UTF-8",
				strings.Repeat("[", 60_000): "not JSON",
			} {
				p.Trusted.Post(path, body).WantProblem(400, "invalid_request", cause)
			}
			p.Trusted.Post(path, `{"email": "`+strings.Repeat("a", 64<<10)+`"}`).WantProblem(413, "too_large", "64 KiB")
		}
		for _, c := range []struct {
			field       string
			value       any
			code, cause string
		}{
			{"email", 7, "invalid_request", "email must be a string"},
			{"email", "a\x00@corp.example", "invalid_email", `'\x00'`},
			{"email", strings.Repeat("a", 65) + "@corp.example", "invalid_email", "64 bytes"},
			{"code", 123456, "invalid_request", "code must be a string"},
			{"code", "", "invalid_request", "code is required"},
			{"scope", []string{"app.a"}, "invalid_request", "scope must be a string"},
			{"scope", "app.\x00", "invalid_scope", `app.\x00`},
			{"scope", "app." + strings.Repeat("a", 200), "invalid_scope", "200 characters"},
			{"lifetime", "60", "invalid_request", "lifetime must be a whole number"},
			{"lifetime", 1.5, "invalid_request", "lifetime"},
			{"lifetime", 1e30, "invalid_request", "lifetime"},
			{"lifetime", 0, "invalid_request", "lifetime"},
			{"refresh", "no", "invalid_request", "refresh must be true or false"},
			{"device_id", h.JSON{}, "invalid_request", "device_id"},
			{"device_name", "a\x00b", "invalid_request", "device_name"},
			{"device_name", "a\nb", "invalid_request", "device_name"},
			{"device_name", strings.Repeat("é", 101), "invalid_request", "100 characters"},
		} {
			p.Verify(ada, code, h.JSON{c.field: c.value}).WantProblem(400, c.code, c.cause)
		}
		p.Request("new@corp.example", h.JSON{"code_challenge": "short"}).WantProblem(400, "invalid_request", "code_challenge")
		p.Validate(pair.AuthToken, h.JSON{"scope": `a"b`}).WantProblem(400, "invalid_scope")
		p.Refresh(h.Pair{DeviceID: "\x00", RefreshToken: pair.RefreshToken}).WantProblem(401, "invalid_refresh_token")

		h.Equal(t, "the database changed", p.Dump("budgets") != before, false)
		p.Verify(ada, code, h.JSON{"device_id": "\x00"}).Want(200)
	})
}

func TestBodyIsJSONWhateverItsContentType(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		for i, contentType := range []string{"", "text/plain", "application/x-www-form-urlencoded", "multipart/form-data"} {
			p.Public.With("Content-Type", contentType).Post("/v1/signin/code", "\ufeff"+`{"email": "`+newcomer(i)+`"}`+"\r\n").Want(202)
		}
	})
}

func TestArbitraryFieldsNeverCauseAServerError(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		pair := p.SignIn(ada)
		routes := map[string][]string{
			"/v1/signin/code":    {"email", "code_challenge"},
			"/v1/signin/verify":  {"email", "code", "scope", "lifetime", "refresh", "device_id", "device_name", "code_verifier"},
			"/v1/signin/refresh": {"device_id", "refresh_token"},
			"/v1/validate":       {"auth_token", "user_id", "scope"},
		}
		values := rapid.OneOf(
			rapid.String().AsAny(), rapid.Int64().AsAny(), rapid.Bool().AsAny(), rapid.SliceOf(rapid.String()).AsAny(),
			rapid.Map(rapid.String(), func(local string) any { return local + "@corp.example" }),
			rapid.SampledFrom([]any{nil, ada, "123456", pair.AuthToken, pair.RefreshToken, pair.DeviceID}),
		)
		rapid.Check(t, func(rt *rapid.T) {
			for _, path := range slices.Sorted(maps.Keys(routes)) {
				body := rapid.MapOf(rapid.SampledFrom(routes[path]), values).Draw(rt, path)
				if reply := p.Trusted.Post(path, body); reply.Status == 0 || reply.Status >= 500 {
					rt.Fatal(reply)
				}
			}
		})
	})
}
