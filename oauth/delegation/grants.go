package delegation

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens/keys"
	"github.com/postern-id/postern/tokens/scope"
)

const (
	// JWTBearer is the grant that promotes a delegated scope (RFC 7523).
	JWTBearer oauth.GrantType = "urn:ietf:params:oauth:grant-type:jwt-bearer"
	// VerifyPath follows the issuer in the audience of every token.
	VerifyPath = "/v1/auth/verify"

	lifetime = time.Hour
)

type claims struct {
	Expiry   int64  `json:"exp"`
	Issuer   string `json:"iss"`
	Audience string `json:"aud"`
	// Subject is the bearer: the client or, after a promotion, its delegate.
	Subject   string          `json:"sub"`
	Client    clientClaim     `json:"client"`
	Scope     scope.Set       `json:"scope"`
	GrantType oauth.GrantType `json:"grant_type"`
	Delegate  bool            `json:"delegate"`
}

type clientClaim struct {
	ID             string `json:"id"`
	ServiceType    string `json:"service_type"`
	OrganisationID string `json:"organisation_id"`
}

func forbidden(format string, args ...any) error { return fault.New(fault.Forbidden, format, args...) }

// ClientGrant gives a service a token for what the rules allow it. With no scope, that is "read".
func (s *Service) ClientGrant(scopeText string) oauth.Grant {
	return oauth.Grant{Type: oauth.ClientCredentials, Redeem: func(ctx context.Context, caller oauth.Client) (oauth.Issued, error) {
		wanted, rights, err := parseScope(cmp.Or(strings.TrimSpace(scopeText), "read"))
		if err != nil {
			return oauth.Issued{}, err
		}
		client, err := database.Read(ctx, s.db, func(tx *database.Tx) (Resource, error) { return checkRights(tx, caller.ID, rights) })
		if err != nil {
			return oauth.Issued{}, err
		}
		return s.issue(ctx, client, tokenClients{caller, caller}, claims{Scope: wanted, GrantType: oauth.ClientCredentials})
	}}
}

// PromotionGrant gives a service the rights that an assertion delegates to it.
// What it gives holds no delegation, so it cannot be promoted in turn.
func (s *Service) PromotionGrant(assertion, scopeText string) oauth.Grant {
	return oauth.Grant{Type: oauth.ClientCredentials, Redeem: func(ctx context.Context, caller oauth.Client) (oauth.Issued, error) {
		wanted, rights, err := parseScope(scopeText)
		if err != nil || wanted.IsEmpty() || assertion == "" {
			return oauth.Issued{}, cmp.Or(err, fault.Invalid("assertion and scope are required"))
		}
		token, err := s.open(ctx, assertion)
		if errors.Is(err, errBadToken) {
			return oauth.Issued{}, fault.New(fault.InvalidGrant, "the assertion is not a live token of this service")
		} else if err != nil {
			return oauth.Issued{}, err
		}
		client, err := database.Read(ctx, s.db, func(tx *database.Tx) (Resource, error) {
			delegated, err := delegatedRights(tx, caller.ID, rights, token.rights)
			if err != nil {
				return Resource{}, err
			}
			return checkRights(tx, token.Client.ID, delegated)
		})
		if err != nil {
			return oauth.Issued{}, err
		}
		return s.issue(ctx, client, tokenClients{token.clients.client, caller}, claims{Scope: wanted, GrantType: JWTBearer, Delegate: true})
	}}
}

// delegatedRights returns, for each wanted right, the offered one that delegates it to the caller.
func delegatedRights(tx *database.Tx, callerID string, wanted, offered []right) (delegated []right, err error) {
	delegate, err := serviceOf(tx, callerID)
	if err != nil {
		return nil, err
	}
	for _, want := range wanted {
		target, err := find(tx, want.resource)
		at := slices.IndexFunc(offered, func(r right) bool {
			return r.delegate != "" && delegate.isNamed(r.delegate) && r.access == want.access && target.isNamed(r.resource)
		})
		if at < 0 || want.delegate != "" {
			if fault.CodeOf(err) == "" && err != nil {
				return nil, err
			}
			return nil, forbidden("the assertion does not delegate that scope to this client")
		}
		delegated = append(delegated, offered[at])
	}
	return delegated, nil
}

// checkRights returns a client's service, if the rules give it each of the
// rights, on the resource and on the delegate alike.
func checkRights(tx *database.Tx, clientID string, rights []right) (Resource, error) {
	client, err := serviceOf(tx, clientID)
	if err != nil {
		return client, err
	}
	for _, r := range rights {
		for _, name := range []string{r.resource, r.delegate} {
			if name == "" {
				continue
			}
			switch target, err := find(tx, name); {
			case fault.CodeOf(err) != "":
				return client, fault.New(fault.InvalidScope, "%v", err)
			case err != nil:
				return client, err
			case name == r.delegate && !target.isService():
				return client, fault.New(fault.InvalidScope, "the delegate %q is not a service", name)
			case !target.allows(client, r.access):
				return client, forbidden("the rules of %q do not give %s that access", name, client.ID)
			}
		}
	}
	return client, nil
}

func serviceOf(tx *database.Tx, clientID string) (Resource, error) {
	service, err := find(tx, clientID)
	if fault.CodeOf(err) != "" || err == nil && !service.isService() {
		return service, forbidden("the client %s is not registered as a service", clientID)
	}
	return service, err
}

// issue signs a token for a service, unless one of its clients has been revoked since it was checked.
func (s *Service) issue(ctx context.Context, service Resource, checked tokenClients, token claims) (issued oauth.Issued, err error) {
	issued.ExpiresAt = checked.expiry(s.db.Now())
	current, err := s.loadClients(checked.client.ID, checked.bearer.ID)
	if err != nil {
		return issued, err
	}
	if current.revocations() != checked.revocations() {
		return issued, fault.New(fault.Unavailable, "the client has just been changed; try again")
	}
	token.Expiry, token.Issuer, token.Audience = issued.ExpiresAt.Unix(), s.clients.Issuer(), s.clients.Issuer()+VerifyPath
	token.Subject, token.Client = checked.bearer.ID, clientClaim{service.ID, service.ServiceType, service.OrganisationID}
	issued.AuthToken, err = keys.SignWithHeader(ctx, s.keys, token, keys.Header{revocationsHeader: checked.revocations()})
	return issued, err
}
