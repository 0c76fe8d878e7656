package budget_test

import (
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/internal/testkit"
)

func TestBurstOfGuessesGetsNoMoreComparisonsThanTheBudget(t *testing.T) {
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		db, key := testkit.OpenDatabase(t, url, testkit.NewClock()), secrets.NewKey(nil)
		guesses := budget.NewPasswordGuesses(db, key, budget.New(db, key, "networks", budget.Rate{}, "spent"))
		var compared atomic.Int32
		testkit.Together(60, func(int) error {
			_, err := guesses.Try(t.Context(), budget.Guess{Target: "ada"}, func() (bool, error) {
				compared.Add(1)
				runtime.Gosched()
				return false, nil
			})
			return err
		})
		if got := compared.Load(); got != 10 {
			t.Errorf("%d guesses were compared, want 10", got)
		}
	})
}
