package delegation

import (
	"cmp"
	"context"
	"errors"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/keys"
)

var errBadToken = errors.New("the token is not a live one of this service")

// liveToken is a token that is signed, has not expired, and whose clients have not been revoked since it was issued.
type liveToken struct {
	claims
	rights  []right
	clients tokenClients
}

// open returns the live token that a text holds, or errBadToken.
func (s *Service) open(ctx context.Context, text string) (liveToken, error) {
	token, header, err := keys.VerifyWithHeader[claims](ctx, s.keys, text)
	if err != nil && !errors.Is(err, keys.ErrNotSigned) {
		return liveToken{}, err
	}
	_, rights, malformed := parseScope(token.Scope.String())
	if err != nil || malformed != nil || token.Audience != s.clients.Issuer()+VerifyPath || s.db.Now().Unix() >= token.Expiry {
		return liveToken{}, errBadToken
	}
	clients, err := s.loadClients(token.Client.ID, token.Subject)
	if err != nil && fault.CodeOf(err) == "" {
		return liveToken{}, err
	}
	if err != nil || clients.revoked(token, header) {
		return liveToken{}, errBadToken
	}
	return liveToken{token, rights, clients}, nil
}

// Verify tells a service whether a token may have the wanted access to it or,
// if a resource is named, to that repository of its.
func (s *Service) Verify(ctx context.Context, callerID, text, resourceID string, wanted Access) (bool, error) {
	token, err := s.open(ctx, text)
	if errors.Is(err, errBadToken) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	return database.Read(ctx, s.db, func(tx *database.Tx) (bool, error) {
		found := map[string]Resource{}
		for _, name := range []string{callerID, cmp.Or(resourceID, callerID), token.Client.ID, token.Subject} {
			if _, known := found[name]; !known {
				if found[name], err = find(tx, name); fault.CodeOf(err) != "" {
					return false, nil
				} else if err != nil {
					return false, err
				}
			}
		}
		return permits(token.rights, wanted, parties{found[callerID], found[cmp.Or(resourceID, callerID)], found[token.Client.ID], found[token.Subject]}), nil
	})
}

// parties are those in a verification. The target may be the host, and the bearer may be the client.
type parties struct{ host, target, client, bearer Resource }

// permits is the rule of verification.
func permits(rights []right, wanted Access, p parties) bool {
	return p.host.isService() && p.client.isService() && p.bearer.isService() &&
		(p.target.ID == p.host.ID || p.target.ServiceID == p.host.ID) &&
		accessTo(rights, p.target).covers(wanted) &&
		p.host.allows(p.client, wanted) && p.host.allows(p.bearer, wanted) &&
		p.target.allows(p.client, wanted)
}
