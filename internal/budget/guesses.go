package budget

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
)

const (
	// maxKnown bounds a replica's memory of right guesses.
	maxKnown  = 4096
	turnCount = 64
)

// targetRate is how many wrong guesses one account or client takes, from all networks together.
var targetRate = Rate{Count: 10, Per: 15 * time.Minute}

// Guesses limits the wrong guesses at secrets that people choose: so many from
// one network, and so many at one account or client. A right one spends nothing.
type Guesses struct {
	networks, targets *Budget
	// Guesses at one target take turns, so a burst gets no more than one guess too many for each replica.
	turns [turnCount]sync.Mutex

	mu sync.Mutex
	// known holds both parts of the guesses that were right. It is nil for passwords.
	known map[Guess]bool
}

// Guess says who is guessing at what. An empty Network has no limit of its own.
type Guess struct {
	// Target should change with the secret, so that a new one starts with a whole budget.
	Network, Target string
	// Digest is a hash of what was sent. Only the limit on secrets needs it.
	Digest string
}

func (g Guess) origin() Guess  { return Guess{Network: g.Network, Target: g.Target} }
func (g Guess) content() Guess { return Guess{Digest: g.Digest} }

// NewPasswordGuesses returns the limit on passwords. Networks is shared with every other kind of guess.
func NewPasswordGuesses(db *database.DB, key *secrets.Key, networks *Budget) *Guesses {
	return &Guesses{networks: networks, targets: New(db, key, "passwords", targetRate, "too many wrong passwords for this account; try again later")}
}

// NewSecretGuesses returns the limit on the secrets of services. A service runs
// unattended, so others must not stop it: at a network from which it has passed,
// only that network's wrong guesses at it count. And a secret that has passed
// is no guess when an instance goes on sending it after a change.
func NewSecretGuesses(db *database.DB, key *secrets.Key, networks *Budget) *Guesses {
	targets := New(db, key, "secrets", targetRate, "too many wrong secrets were sent; try again later")
	return &Guesses{networks: networks, targets: targets, known: map[Guess]bool{}}
}

// Try returns what compare says of a guess. Once a budget is used up it refuses,
// and compares nothing. It must not be called in a transaction.
func (g *Guesses) Try(ctx context.Context, guess Guess, compare func() (bool, error)) (bool, error) {
	network, target := use{g.networks, guess.Network}, use{g.targets, guess.Target}
	needed, spent := []use{target, network}, []use{target, network}
	if g.known != nil {
		fromHere := use{g.targets, guess.Target + "\x00" + guess.Network}
		if spent = append([]use{fromHere}, spent...); g.isKnown(guess.origin()) {
			needed = []use{fromHere}
		}
	}
	if err := checkStored(ctx, needed); err != nil {
		return false, err
	}
	turn := &g.turns[g.targets.bucket(guess.Target)%turnCount]
	turn.Lock()
	defer turn.Unlock()
	for _, u := range needed {
		if _, err := u.checkHeld(); err != nil {
			return false, err
		}
	}
	right, err := compare()
	if right {
		g.remember(guess)
	}
	if right || g.isKnown(guess.content()) {
		return right, err
	}
	for i := 0; i < len(spent) && err == nil; i++ {
		err = spent[i].Spend(ctx, spent[i].spender)
	}
	return false, err
}

func (g *Guesses) isKnown(guess Guess) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.known[guess]
}

func (g *Guesses) remember(guess Guess) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.known == nil {
		return
	}
	if len(g.known) >= maxKnown {
		clear(g.known)
	}
	g.known[guess.origin()], g.known[guess.content()] = true, true
}

// use is one spender's part of a budget.
type use struct {
	*Budget
	spender string
}

// checkHeld refuses a use that this replica knows to be spent. It also reports whether one is certain to be left.
func (u use) checkHeld() (certain bool, err error) {
	if u.rate.Off() || u.spender == "" {
		return true, nil
	}
	bucket, now := u.bucket(u.spender), u.db.Now().UnixMilli()
	u.mu.Lock()
	defer u.mu.Unlock()
	held := u.blocks[bucket%slots]
	if held.bucket != bucket || held.expiresAt <= now {
		return false, nil
	}
	if held.left > 0 {
		return true, nil
	}
	return false, u.refuseIfDrawn(held, now)
}

// checkStored refuses if any replica has spent the last of one of the uses.
func checkStored(ctx context.Context, uses []use) error {
	budgets := map[string]*Budget{} // By row.
	for _, u := range uses {
		if certain, err := u.checkHeld(); err != nil {
			return err
		} else if !certain {
			budgets[u.row(u.bucket(u.spender))] = u.Budget
		}
	}
	return uses[0].db.View(ctx, func(tx *database.Tx) error {
		var rows []struct {
			Bucket           string
			Drawn, ExpiresAt int64
		}
		now := tx.Now.UnixMilli()
		err := tx.ORM().Table("budgets").Where("bucket IN ? AND expires_at > ?", slices.Collect(maps.Keys(budgets)), now).Find(&rows).Error
		for _, row := range rows {
			err = cmp.Or(err, budgets[row.Bucket].refuseIfDrawn(block{drawn: row.Drawn, expiresAt: row.ExpiresAt}, now))
		}
		return err
	})
}
