package admin

import (
	"cmp"
	"context"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens/keys"
	"github.com/postern-id/postern/tokens/scope"
)

// Group is a group and its size.
type Group struct {
	Name    string    `json:"name"`
	Scope   scope.Set `json:"scope"`
	Members int       `json:"members"`
}

// Groups lists the groups. The key is the name.
func (s *Service) Groups(ctx context.Context, after string, limit int) ([]Group, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]Group, error) {
		found, err := accounts.ListGroups(tx, after, limit)
		if err != nil {
			return nil, err
		}
		names, groups := make([]string, len(found)), make([]Group, len(found))
		for i, group := range found {
			names[i] = group.Name
		}
		sizes, err := accounts.CountMembers(tx, names)
		for i, group := range found {
			groups[i] = Group{group.Name, group.Scope, sizes[group.Name]}
		}
		return groups, err
	})
}

// SaveGroup makes a group, or replaces its scopes.
func (s *Service) SaveGroup(ctx context.Context, name string, granted scope.Set) error {
	return s.deps.Members.SaveGroup(ctx, authority(ctx), name, granted)
}

// DeleteGroup removes a group, and takes its scopes from its members.
func (s *Service) DeleteGroup(ctx context.Context, name string) error {
	return s.deps.Members.DeleteGroup(ctx, authority(ctx), name)
}

// Clients lists the OAuth clients. The key is the id.
func (s *Service) Clients(ctx context.Context, after string, limit int) ([]oauth.Client, error) {
	return s.deps.OAuth.Clients(ctx, after, limit)
}

// SetClientActive invalidates a client, which ends its tokens and codes, or lets it get new ones.
func (s *Service) SetClientActive(ctx context.Context, id string, active bool) (oauth.Client, error) {
	return s.deps.OAuth.Update(ctx, id, func(client *oauth.Client) error {
		client.Active = active
		return nil
	})
}

// RotateClientSecret returns a client with a new secret. The old one ends at once, and so do the client's own tokens.
func (s *Service) RotateClientSecret(ctx context.Context, id string) (oauth.Client, error) {
	return s.deps.OAuth.Update(ctx, id, func(client *oauth.Client) error {
		client.Secret = oauth.NewSecret()
		return nil
	})
}

// SigningKey is a published key.
type SigningKey struct {
	ID string `json:"id"`
	// State is "scheduled", "signing" or "replaced".
	State    string    `json:"state"`
	ActiveAt time.Time `json:"active_at"`
	// PublishedUntil is zero until the key has a successor.
	PublishedUntil time.Time `json:"published_until,omitzero"`
}

// SigningKeys returns the published keys, newest first.
func (s *Service) SigningKeys(ctx context.Context) ([]SigningKey, error) {
	published, err := s.deps.Keys.List(ctx)
	signer, list := keys.Signer(published, s.deps.DB.Now()), make([]SigningKey, len(published))
	for i, key := range published {
		list[i] = SigningKey{ID: key.ID, State: [...]string{"scheduled", "signing", "replaced"}[1+cmp.Compare(i, signer)], ActiveAt: database.Time(key.ActiveAt)}
		if key.ExpiresAt != 0 {
			list[i].PublishedUntil = database.Time(key.ExpiresAt)
		}
	}
	return list, err
}

// RotateSigningKey makes a new key sign from now on. The old one stays published.
func (s *Service) RotateSigningKey(ctx context.Context) error { return s.deps.Keys.Rotate(ctx) }

// RetireSigningKey withdraws a replaced key, and with it all that it signed.
func (s *Service) RetireSigningKey(ctx context.Context, id string) error {
	return s.deps.Keys.Retire(ctx, id)
}
