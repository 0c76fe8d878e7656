package client

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// makeUsable leaves the session with a saved pair whose auth token is neither expired nor the rejected one.
func (s *Session) makeUsable(ctx context.Context, rejected string) error {
	if err := s.save(ctx); err != nil || s.pair.fresh(rejected) {
		return err
	}
	// Another process may have refreshed, and a refresh token that it has spent would sign the device out.
	if err := s.load(ctx); err != nil || s.pair.fresh(rejected) {
		return err
	}
	if s.pair.RefreshToken == "" {
		if s.stillGood(rejected) {
			return nil
		}
		return ErrSignedOut
	}
	err := s.refresh(ctx)
	if err == nil && s.pair.expired() {
		// That was the repeated answer to a refresh of long ago.
		err = s.refresh(ctx)
	}
	if err != nil && !s.unsaved && s.stillGood(rejected) {
		return nil
	}
	return err
}

func (s *Session) stillGood(rejected string) bool {
	return s.pair.AuthToken != "" && s.pair.AuthToken != rejected && !s.pair.expired()
}

type refreshRequest struct {
	DeviceID     string `json:"device_id"`
	RefreshToken string `json:"refresh_token"`
}

// refresh replaces the pair. A failure is remembered for a moment, so that the
// callers who waited for it do not each wait for one of their own.
func (s *Session) refresh(ctx context.Context) error {
	if time.Now().Before(s.retryAt) {
		return s.failure
	}
	const path = "/v1/signin/refresh"
	request := refreshRequest{s.pair.DeviceID, s.pair.RefreshToken}
	pair, err := fetchPair(ctx, s.api, path, request)
	if lost(err) {
		// Postern answers the same request with the same pair, as long as that pair is unused.
		pair, err = fetchPair(ctx, s.api, path, request)
	}
	switch {
	case err == nil:
		return s.adopt(ctx, pair)
	case errors.Is(err, InvalidRefreshToken):
		return errors.Join(fmt.Errorf("%w: %w", ErrSignedOut, err), s.forget(ctx))
	}
	s.api.logger().WarnContext(ctx, "could not refresh the tokens", "error", err)
	s.failure, s.retryAt = err, time.Now().Add(pauseAfter(err))
	return err
}

// lost reports whether a call got no answer, for another reason than its timeout.
func lost(err error) bool {
	failure, ok := errors.AsType[*Error](err)
	return ok && failure.Status == 0 && !errors.Is(err, context.DeadlineExceeded)
}
