package harness

import (
	"maps"
	"net/http"
	"time"

	"github.com/postern-id/postern/accounts"
)

// Pair is the answer to a verify or a refresh.
type Pair struct {
	UserID       string    `json:"user_id"`
	DeviceID     string    `json:"device_id"`
	AuthToken    string    `json:"auth_token"`
	RefreshToken string    `json:"refresh_token"`
	Scope        string    `json:"scope"`
	ExpiresAt    time.Time `json:"expires_at"`
}

// Pair ends the test unless the reply is a pair, and returns it.
func (r Reply) Pair() Pair {
	r.t.Helper()
	return Decode[Pair](r.Want(http.StatusOK))
}

func merged(body JSON, more []JSON) JSON {
	for _, fields := range more {
		maps.Copy(body, fields)
	}
	return body
}

// Request asks for a code.
func (p *Postern) Request(email string, more ...JSON) Reply {
	return p.Public.Post("/v1/signin/code", merged(JSON{"email": email}, more))
}

// Code asks for a code, and reads it from the mail.
func (p *Postern) Code(email string, more ...JSON) string {
	p.t.Helper()
	p.Request(email, more...).Want(http.StatusAccepted)
	addr, err := accounts.ParseAddress(email)
	Must(p.t, err)
	return p.Inbox.NextCode(p.t, addr.String())
}

// Verify offers a code.
func (p *Postern) Verify(email, code string, more ...JSON) Reply {
	return p.Public.Post("/v1/signin/verify", merged(JSON{"email": email, "code": code}, more))
}

// SignIn goes from address to pair. The further fields go to the verify step.
func (p *Postern) SignIn(email string, more ...JSON) Pair {
	p.t.Helper()
	return p.Verify(email, p.Code(email), more...).Pair()
}

// Refresh offers the refresh token of a pair.
func (p *Postern) Refresh(pair Pair) Reply {
	return p.Public.Post("/v1/signin/refresh", JSON{"device_id": pair.DeviceID, "refresh_token": pair.RefreshToken})
}

// Validate asks about a token as a trusted service.
func (p *Postern) Validate(token string, more ...JSON) Reply {
	return p.Trusted.Post("/v1/validate", merged(JSON{"auth_token": token}, more))
}

// WantValid fails the test unless the token passes.
func (p *Postern) WantValid(token string, more ...JSON) Reply {
	p.t.Helper()
	reply := p.Validate(token, more...)
	if reply.Field("valid") != "true" {
		p.t.Errorf("%s\nwant a valid token", reply)
	}
	return reply
}

// WantInvalid fails the test unless the token is refused for the given reason.
func (p *Postern) WantInvalid(token, reason string, more ...JSON) {
	p.t.Helper()
	if reply := p.Validate(token, more...); reply.Field("valid") != "false" || reply.Field("reason") != reason {
		p.t.Errorf("%s\nwant the reason %s", reply, reason)
	}
}

// Wrong returns a code of the same length that is not the given one.
func Wrong(code string) string { return string('0'+(code[0]-'0'+1)%10) + code[1:] }
