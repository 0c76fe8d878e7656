package client

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"
)

// turnTimeout ends the context of a store that hangs.
const turnTimeout = time.Minute

// Session is one user's sign-in on one device, and the source of their tokens.
// It is safe for concurrent use.
type Session struct {
	api      *endpoint
	store    Store
	verifier string

	// turn is a lock that a caller can stop waiting for. It guards the store and the fields below.
	turn chan struct{}
	pair Pair
	// unsaved is set while the store has yet to take the pair.
	unsaved bool
	// failure is that of the last refresh. It answers for further ones until retryAt.
	failure error
	retryAt time.Time
}

// NewSession returns a session with Postern's public listener. It is signed in if the store holds a pair.
func NewSession(publicURL string, store Store, options ...Option) (*Session, error) {
	if store == nil {
		return nil, errors.New("postern: a session needs a store, such as client.FileStore(path) or new(client.MemoryStore)")
	}
	api, err := newEndpoint(publicURL, options)
	if err != nil {
		return nil, err
	}
	return &Session{api: api, store: store, verifier: rand.Text() + rand.Text(), turn: make(chan struct{}, 1)}, nil
}

// Token returns an auth token, after a refresh if it is about to expire. A new
// pair is saved before its token is returned.
//
// The error is [ErrSignedOut] if the user has to sign in. After any other the
// tokens are kept, and a later call goes on where this one failed.
func (s *Session) Token(ctx context.Context) (string, error) {
	pair, err := s.usable(ctx, "")
	return pair.AuthToken, err
}

// Renew returns the token to use in place of one that a service has rejected.
// However many callers report the same token, it is refreshed once.
// [Session.HTTPClient] calls it by itself.
func (s *Session) Renew(ctx context.Context, rejected string) (string, error) {
	pair, err := s.usable(ctx, rejected)
	return pair.AuthToken, err
}

func (s *Session) usable(ctx context.Context, rejected string) (Pair, error) {
	return s.inTurn(ctx, func(ctx context.Context) error { return s.makeUsable(ctx, rejected) })
}

// inTurn runs work alone, and returns the pair that it leaves. Work that has begun
// goes on when its caller gives up, so that a pair on its way is still saved.
func (s *Session) inTurn(ctx context.Context, work func(context.Context) error) (Pair, error) {
	if err := ctx.Err(); err != nil {
		return Pair{}, err
	}
	select {
	case s.turn <- struct{}{}:
	case <-ctx.Done():
		return Pair{}, ctx.Err()
	}
	var pair Pair
	done := make(chan error, 1)
	go func() {
		defer func() { <-s.turn }()
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), turnTimeout)
		defer cancel()
		err := work(ctx)
		if err == nil {
			pair = s.pair
		}
		done <- err
	}()
	select {
	case err := <-done:
		return pair, err
	case <-ctx.Done():
		return Pair{}, ctx.Err()
	}
}

// adopt makes a new pair the session's own. It stays in memory even if it cannot be saved.
func (s *Session) adopt(ctx context.Context, pair Pair) error {
	s.pair, s.unsaved, s.retryAt = pair, true, time.Time{}
	return s.save(ctx)
}

func (s *Session) save(ctx context.Context) error {
	if !s.unsaved {
		return nil
	}
	if err := s.store.Save(ctx, s.pair); err != nil {
		return fmt.Errorf("postern: saving the tokens: %w", err)
	}
	s.unsaved = false
	return nil
}

func (s *Session) load(ctx context.Context) error {
	pair, err := s.store.Load(ctx)
	if err != nil {
		return fmt.Errorf("postern: loading the tokens: %w", err)
	}
	s.pair = pair
	return nil
}

func (s *Session) forget(ctx context.Context) error {
	s.pair, s.unsaved = Pair{}, false
	if err := s.store.Clear(ctx); err != nil {
		return fmt.Errorf("postern: removing the tokens: %w", err)
	}
	return nil
}
