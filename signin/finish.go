package signin

import (
	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/tokens"
)

// claim is what a method yields once its secret has passed: who says they are signing in, and how.
type claim struct {
	// name is the address or user name that was typed.
	name       string
	methods    tokens.Methods
	credential accounts.Credential
	// account locks the account that the credential opens now, and refuses if that is not the one which the secret was for.
	account func(tx *database.Tx) (accounts.User, error)
}

// accept decides on a claim, inside the transaction that acts on it. Every method comes through here,
// so this is where a rule for all of them belongs, such as holding a sign-in back for a second factor.
func accept(tx *database.Tx, c claim) (accounts.User, tokens.Proof, error) {
	user, err := c.account(tx)
	if err != nil {
		return user, tokens.Proof{}, err
	}
	return user, tokens.Proof{AuthTime: tx.Now.UnixMilli(), AMR: c.methods, Credential: c.credential}, user.CheckEnabled()
}

// finish is the one step in which every sign-in ends: it accepts the claim, and gives the device its tokens.
func (s *Service) finish(tx *database.Tx, c claim, req tokens.Request) (tokens.Pair, error) {
	user, proof, err := accept(tx, c)
	if err != nil {
		return tokens.Pair{}, err
	}
	pair, err := s.deps.Tokens.Issue(tx, user, proof, req)
	if err != nil {
		return tokens.Pair{}, err
	}
	s.deps.Events.Emit(tx, events.SignedIn{
		UserID: user.ID, DeviceID: pair.DeviceID, Name: c.name,
		ByPassword: c.methods == tokens.ByPassword, Reviewer: c.credential == s.settings.Reviewer.Email.Credential(),
	})
	return pair, nil
}
