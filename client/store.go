package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Store keeps the pair of a [Session], which makes one call at a time.
type Store interface {
	// Load returns the pair, or the zero Pair if there is none.
	Load(ctx context.Context) (Pair, error)
	// Save replaces the pair, wholly or not at all, and returns once that is durable.
	Save(ctx context.Context, pair Pair) error
	// Clear removes the pair, if there is one.
	Clear(ctx context.Context) error
}

// FileStore is a [Store] in the JSON file with this path. The file has mode 0600,
// and is replaced atomically. Missing folders are made with mode 0700.
type FileStore string

// Load implements [Store].
func (f FileStore) Load(context.Context) (Pair, error) {
	file, err := os.Open(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		return Pair{}, nil
	}
	if err != nil {
		return Pair{}, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxAnswer))
	if err != nil {
		return Pair{}, err
	}
	var pair Pair
	if json.Unmarshal(content, &pair) != nil || pair.AuthToken == "" {
		return Pair{}, fmt.Errorf("%s holds no token pair; delete it and sign in again", string(f))
	}
	return pair, nil
}

// Save implements [Store].
func (f FileStore) Save(_ context.Context, pair Pair) error {
	dir := filepath.Dir(string(f))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(dir, ".tokens-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if err := errors.Join(json.NewEncoder(draft).Encode(pair), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), string(f)); err != nil {
		return err
	}
	if folder, err := os.Open(dir); err == nil { //nolint:gosec // The app names the file.
		_ = folder.Sync() // Windows cannot sync a folder.
		return folder.Close()
	}
	return nil
}

// Clear implements [Store].
func (f FileStore) Clear(context.Context) error {
	if err := os.Remove(string(f)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// MemoryStore is a [Store] that lasts as long as the process. Its zero value is
// empty. It serves one Session.
type MemoryStore struct{ pair Pair }

// Load implements [Store].
func (m *MemoryStore) Load(context.Context) (Pair, error) { return m.pair, nil }

// Save implements [Store].
func (m *MemoryStore) Save(_ context.Context, pair Pair) error {
	m.pair = pair
	return nil
}

// Clear implements [Store].
func (m *MemoryStore) Clear(ctx context.Context) error { return m.Save(ctx, Pair{}) }
