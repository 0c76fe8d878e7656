package delegation

import (
	"fmt"
	"time"

	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens/keys"
)

// revocationsHeader names the JWT header that tells when a token's clients had last been revoked as it was issued.
// A token's age cannot stand in for it: a revocation is dated when it begins, and tokens are issued until it commits.
const revocationsHeader = "revocations"

// tokenClients are the clients whose revocation ends a token. They are the same unless it was promoted.
type tokenClients struct{ client, bearer oauth.Client }

func (s *Service) loadClients(clientID, bearerID string) (tokenClients, error) {
	client, err := s.clients.Client(clientID)
	if err != nil || bearerID == clientID {
		return tokenClients{client, client}, err
	}
	bearer, err := s.clients.Client(bearerID)
	return tokenClients{client, bearer}, err
}

// revocations returns a text that changes whenever one of the clients is revoked.
func (c tokenClients) revocations() string {
	return fmt.Sprintf("%d %d", c.client.RevokedAt().UnixMilli(), c.bearer.RevokedAt().UnixMilli())
}

// earliestExpiry is that of a token issued in the second after the clients were last revoked.
func (c tokenClients) earliestExpiry() time.Time {
	return time.Unix(max(c.client.RevokedAt().Unix(), c.bearer.RevokedAt().Unix())+1, 0).Add(lifetime)
}

// expiry returns that of a new token. It shows the token as later than any revocation, even in the same second.
func (c tokenClients) expiry(now time.Time) time.Time {
	return time.Unix(max(now.Add(lifetime).Unix(), c.earliestExpiry().Unix()), 0)
}

// revoked reports whether a token has been ended. One without the header is judged by its age alone.
func (c tokenClients) revoked(token claims, header keys.Header) bool {
	atIssue, hasHeader := header[revocationsHeader]
	return !c.client.Active || !c.bearer.Active || token.Expiry < c.earliestExpiry().Unix() || hasHeader && atIssue != c.revocations()
}
