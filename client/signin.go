package client

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"strings"
	"time"
)

// Sent describes a code that is on its way.
type Sent struct {
	// ExpiresIn is how long the code works, and ResendIn how soon another can be requested.
	ExpiresIn, ResendIn time.Duration
	// CodeLength is its number of digits.
	CodeLength int
}

type codeRequest struct {
	Email         string `json:"email"`
	CodeChallenge string `json:"code_challenge"`
}

type codeAnswer struct {
	ExpiresIn  int64 `json:"expires_in"`
	ResendIn   int64 `json:"resend_in"`
	CodeLength int   `json:"code_length"`
}

// RequestCode has a code mailed to an address. Call it again to resend. The code is
// bound to this Session value: nobody else can redeem it, or end it by guessing.
func (s *Session) RequestCode(ctx context.Context, email string) (Sent, error) {
	hash := sha256.Sum256([]byte(s.verifier))
	request := codeRequest{email, base64.RawURLEncoding.EncodeToString(hash[:])}
	answer, err := call[codeAnswer](ctx, s.api, http.MethodPost, "/v1/signin/code", http.Header{}, request)
	if err != nil {
		return Sent{}, err
	}
	if answer.CodeLength == 0 {
		return Sent{}, s.api.foreign(http.StatusOK)
	}
	return Sent{time.Duration(answer.ExpiresIn) * time.Second, time.Duration(answer.ResendIn) * time.Second, answer.CodeLength}, nil
}

// VerifyOptions shape the tokens of a sign-in. The zero value takes Postern's defaults.
type VerifyOptions struct {
	// DeviceName is shown in the user's list of devices. It has up to 100 characters.
	DeviceName string
	// Scopes narrow the tokens from all that the user holds.
	Scopes []string
	// Lifetime is that of each auth token. It is rounded up to seconds.
	Lifetime time.Duration
	// NoRefresh declines the refresh token, so that the session ends with its auth token.
	NoRefresh bool
}

type verifyRequest struct {
	Email        string `json:"email"`
	Code         string `json:"code"`
	CodeVerifier string `json:"code_verifier"`
	DeviceID     string `json:"device_id,omitempty"`
	DeviceName   string `json:"device_name,omitempty"`
	Scope        string `json:"scope,omitempty"`
	Lifetime     int64  `json:"lifetime,omitempty"`
	Refresh      bool   `json:"refresh"`
}

// Verify signs in with the code as the user typed it, and saves the pair. A user who
// was signed in already keeps their device. If only the saving fails, the code is
// spent but the pair is not lost: the next [Session.Token] saves it.
func (s *Session) Verify(ctx context.Context, email, code string, options VerifyOptions) error {
	_, err := s.inTurn(ctx, func(ctx context.Context) error {
		if !s.unsaved {
			_ = s.load(ctx) // A store that cannot be read only costs a new device.
		}
		pair, err := fetchPair(ctx, s.api, "/v1/signin/verify", verifyRequest{
			Email: email, Code: code, CodeVerifier: s.verifier, DeviceID: s.pair.DeviceID, DeviceName: options.DeviceName,
			Scope: strings.Join(options.Scopes, " "), Lifetime: seconds(options.Lifetime), Refresh: !options.NoRefresh,
		})
		if err != nil {
			return err
		}
		return s.adopt(ctx, pair)
	})
	return err
}

func seconds(d time.Duration) int64 {
	if d%time.Second > 0 {
		return int64(d/time.Second) + 1
	}
	return int64(d / time.Second)
}
