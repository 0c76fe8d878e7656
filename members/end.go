package members

import (
	"context"
	"regexp"
	"slices"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens"
)

// store is one kind of credential that a user can have.
type store struct {
	table string
	// end ends the selected credentials, and returns how many there were.
	end func(*database.Tx, tokens.Selection) (int64, error)
}

var (
	devices       = &store{"sessions", tokens.EndDevices}
	grants        = &store{"sessions", tokens.EndGrants}
	refreshTokens = &store{"sessions", tokens.EndRefreshTokens}
	oauthCodes    = &store{"oauth_codes", oauth.EndCodes}
	apiKeys       = &store{"api_keys", oauth.EndKeys}
	consents      = &store{"consents", oauth.EndConsents}
	mailedCodes   = &store{"signin_records", func(tx *database.Tx, which tokens.Selection) (int64, error) {
		return accounts.EndCodes(tx, which.UserIDs)
	}}

	everything = []*store{devices, grants, oauthCodes, apiKeys, consents, mailedCodes}
)

// effect is what a reason ends: in each of the stores, what passes the filter.
type effect struct {
	stores []*store
	filter tokens.Filter
	// missing, if set, is the refusal when the first store has nothing that passes.
	missing error
}

var (
	errNoDevice = fault.New(fault.NotFound, "this user has no device with that id")
	errNoClient = fault.New(fault.NotFound, "there is no client with that id")
	errNoKey    = fault.New(fault.NotFound, "there is no such API key")
)

// effects is the table of what each reason ends. docs/security.md shows it to operators.
var effects = map[events.Reason]effect{
	events.DeviceSignedOut:      {[]*store{devices}, tokens.OfDevice, errNoDevice},
	events.RefreshTokenRevoked:  {[]*store{refreshTokens}, tokens.OfDevice, errNoDevice},
	events.RefreshTokensRevoked: {stores: []*store{refreshTokens}},
	events.ClientDisconnected:   {[]*store{consents, grants, oauthCodes}, tokens.OfClient, errNoClient},
	events.APIKeyRevoked:        {[]*store{apiKeys, grants, oauthCodes}, tokens.OfAPIKey, errNoKey},
	// Any of the user's devices can ask for this, a narrow one too, so it leaves their scripts running.
	events.SignedOutEverywhere: {stores: []*store{devices, grants, oauthCodes}},
	// The codes that were mailed to the address end with its row.
	events.AddressRemoved: {stores: []*store{devices, grants, oauthCodes, apiKeys}, filter: tokens.OfCredential},
	// A mailed code does not rest on the password.
	events.PasswordChanged:   {stores: []*store{devices, grants, oauthCodes, apiKeys, consents}},
	events.EverythingRevoked: {stores: everything},
	events.AddressReassigned: {stores: everything},
	events.AccountDisabled:   {stores: everything},
	events.AccountEnabled:    {stores: everything},
	events.AccountDeleted:    {stores: everything},
}

// validTarget allows the id of any device, client or API key, and nothing that a database cannot hold.
var validTarget = regexp.MustCompile(`^[[:graph:]]{1,100}$`).MatchString

// EndAccess ends what the reason ends of a user's access. Target is the id of
// the device, client or API key that the reason is about, if it is about one.
func (s *Service) EndAccess(ctx context.Context, reason events.Reason, userID, target string) error {
	if missing := effects[reason].missing; missing != nil && !validTarget(target) {
		return missing
	}
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		if _, err := accounts.Lock(tx, userID); err != nil {
			return err
		}
		return s.end(tx, []events.AccessEnded{{Reason: reason, UserID: userID, Target: target}})
	})
}

// endBatch is how many users' credentials one statement ends.
const endBatch = 250

// end is the one step that ends access. The caller has locked the users.
func (s *Service) end(tx *database.Tx, endings []events.AccessEnded) error {
	byReason := map[events.Reason][]events.AccessEnded{}
	for _, ending := range endings {
		byReason[ending.Reason] = append(byReason[ending.Reason], ending)
		s.deps.Events.Emit(tx, ending)
	}
	for reason, alike := range byReason {
		for batch := range slices.Chunk(alike, endBatch) {
			if err := effects[reason].apply(tx, batch); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e effect) apply(tx *database.Tx, endings []events.AccessEnded) error {
	which := tokens.Selection{Filter: e.filter}
	for _, ending := range endings {
		which.UserIDs, which.Values = append(which.UserIDs, ending.UserID), append(which.Values, ending.Target)
	}
	for i, store := range e.stores {
		switch ended, err := store.end(tx, which); {
		case err != nil:
			return err
		case i == 0 && ended == 0 && e.missing != nil:
			return e.missing
		}
	}
	return nil
}
