package client

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"time"
)

// Device is one place where the user is signed in.
type Device struct {
	ID         string    `json:"device_id"`
	Name       string    `json:"name"`
	CreatedAt  time.Time `json:"created_at"`
	LastUsedAt time.Time `json:"last_used_at"`
	// Current marks the device of this session.
	Current bool `json:"current"`
}

// Me asks Postern who is signed in.
func (s *Session) Me(ctx context.Context) (Identity, error) {
	return callAsUser[Identity](ctx, s, http.MethodGet, "/v1/me")
}

// Devices lists the user's devices.
func (s *Session) Devices(ctx context.Context) ([]Device, error) {
	answer, err := callAsUser[struct {
		Devices []Device `json:"devices"`
	}](ctx, s, http.MethodGet, "/v1/devices")
	return answer.Devices, err
}

// SignOutDevice ends the tokens of one of the user's devices.
func (s *Session) SignOutDevice(ctx context.Context, deviceID string) error {
	if deviceID == "" {
		// The path would be one slash away from that which signs out everywhere.
		return errors.New("postern: the device id is empty")
	}
	if _, err := callAsUser[none](ctx, s, http.MethodDelete, "/v1/devices/"+url.PathEscape(deviceID)); err != nil {
		return err
	}
	return s.forgetDevice(ctx, deviceID)
}

// SignOut ends this device's tokens, and clears the store. It succeeds if they had
// ended already. If Postern cannot be told they are kept, so that it can be tried again.
func (s *Session) SignOut(ctx context.Context) error {
	pair, err := s.usable(ctx, "")
	if err == nil {
		err = s.SignOutDevice(ctx, pair.DeviceID)
	}
	if errors.Is(err, ErrSignedOut) {
		_, err = s.inTurn(ctx, s.forget)
	}
	return err
}

// SignOutEverywhere ends the tokens of all of the user's devices, and clears the store.
func (s *Session) SignOutEverywhere(ctx context.Context) error {
	if _, err := callAsUser[none](ctx, s, http.MethodDelete, "/v1/devices"); err != nil {
		return err
	}
	_, err := s.inTurn(ctx, s.forget)
	return err
}

func (s *Session) forgetDevice(ctx context.Context, deviceID string) error {
	_, err := s.inTurn(ctx, func(ctx context.Context) error {
		if s.pair.DeviceID != deviceID {
			return nil
		}
		return s.forget(ctx)
	})
	return err
}

// callAsUser calls Postern with the auth token, and once more with a new one if that is rejected.
func callAsUser[Answer any](ctx context.Context, s *Session, method, path string) (answer Answer, err error) {
	var token string
	for range 2 {
		if token, err = s.Renew(ctx, token); err != nil {
			break
		}
		answer, err = call[Answer](ctx, s.api, method, path, http.Header{"Authorization": {"Bearer " + token}}, none{})
		if !errors.Is(err, InvalidToken) {
			break
		}
	}
	return answer, err
}
