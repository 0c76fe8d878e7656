package core

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/label"
	"github.com/postern-id/postern/internal/pkce"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

type codeRequest struct {
	Email         *string `json:"email"`
	CodeChallenge string  `json:"code_challenge"`
}

type codeResponse struct {
	ExpiresIn  int64 `json:"expires_in"`
	ResendIn   int64 `json:"resend_in"`
	CodeLength int   `json:"code_length"`
}

func (a api) requestCode(c *gin.Context) error {
	body, err := web.ReadJSON[codeRequest](c)
	if err != nil {
		return err
	}
	req := signin.Request{AcceptLanguage: c.GetHeader("Accept-Language"), Client: a.client(c)}
	if req.Address, err = parseEmail(body.Email); err != nil {
		return err
	}
	if req.Challenge, err = pkce.ParseChallenge(body.CodeChallenge); err != nil {
		return err
	}
	sent, err := a.SignIn.RequestCode(web.Context(c, a.actor("")), req)
	if err != nil {
		return err
	}
	c.JSON(http.StatusAccepted, codeResponse{web.Seconds(sent.ExpiresIn), web.Seconds(sent.ResendIn), sent.CodeLength})
	return nil
}

func parseEmail(email *string) (accounts.Address, error) {
	if email == nil {
		return accounts.Address{}, web.Required("email", "")
	}
	return accounts.ParseAddress(*email)
}

type verifyRequest struct {
	Email        *string   `json:"email"`
	Code         string    `json:"code"`
	CodeVerifier string    `json:"code_verifier"`
	Scope        scope.Set `json:"scope"`
	Lifetime     *int64    `json:"lifetime"`
	Refresh      *bool     `json:"refresh"`
	DeviceID     string    `json:"device_id"`
	DeviceName   string    `json:"device_name"`
}

func (r verifyRequest) attempt() (attempt signin.Attempt, err error) {
	attempt.Verifier = r.CodeVerifier
	attempt.Tokens = tokens.Request{Scope: r.Scope, Refresh: r.Refresh == nil || *r.Refresh, DeviceID: r.DeviceID}
	if attempt.Address, err = parseEmail(r.Email); err != nil {
		return attempt, err
	}
	if err := web.Required("code", r.Code); err != nil {
		return attempt, err
	}
	if attempt.Tokens.Lifetime, err = web.Lifetime(r.Lifetime); err != nil {
		return attempt, err
	}
	if attempt.Tokens.DeviceName, err = label.Clean("device_name", r.DeviceName, tokens.MaxDeviceName); err != nil {
		return attempt, err
	}
	attempt.Code, err = signin.ParseCode(r.Code)
	return attempt, err
}

func (a api) verify(c *gin.Context) error {
	body, err := web.ReadJSON[verifyRequest](c)
	if err != nil {
		return err
	}
	attempt, err := body.attempt()
	if err != nil {
		return err
	}
	attempt.Client = a.client(c)
	pair, err := a.SignIn.Verify(web.Context(c, a.actor("")), attempt)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, newPairResponse(pair))
	return nil
}

type refreshRequest struct {
	DeviceID     string `json:"device_id"`
	RefreshToken string `json:"refresh_token"`
}

func (a api) refresh(c *gin.Context) error {
	body, err := web.ReadJSON[refreshRequest](c)
	if err != nil {
		return err
	}
	if err := web.Required("device_id", body.DeviceID, "refresh_token", body.RefreshToken); err != nil {
		return err
	}
	pair, err := a.Tokens.Refresh(web.Context(c, a.actor("")), body.DeviceID, body.RefreshToken)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, newPairResponse(pair))
	return nil
}

type pairResponse struct {
	UserID       string `json:"user_id"`
	DeviceID     string `json:"device_id"`
	AuthToken    string `json:"auth_token"`
	ExpiresAt    string `json:"expires_at"`
	ExpiresIn    int64  `json:"expires_in"`
	Scope        string `json:"scope"`
	RefreshToken string `json:"refresh_token,omitempty"`
}

func newPairResponse(pair tokens.Pair) pairResponse {
	return pairResponse{
		UserID: pair.UserID, DeviceID: pair.DeviceID, AuthToken: pair.AuthToken, RefreshToken: pair.RefreshToken,
		ExpiresAt: pair.ExpiresAt.Format(time.RFC3339), ExpiresIn: web.Seconds(pair.ExpiresIn), Scope: pair.Scope.String(),
	}
}
