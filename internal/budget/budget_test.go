package budget_test

import (
	"errors"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestBurstOnOneReplicaLeavesTheRestOfTheBudgetToOthers(t *testing.T) {
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		db, key := testkit.OpenDatabase(t, url, testkit.NewClock()), secrets.NewKey(nil)
		rate := budget.Rate{Count: 2000, Per: time.Hour}
		first, second := budget.New(db, key, "test", rate, "spent"), budget.New(db, key, "test", rate, "spent")
		if err := errors.Join(testkit.Together(500, func(int) error { return first.Spend(t.Context(), "x") })...); err != nil {
			t.Fatal(err)
		}
		left := 0
		for second.Spend(t.Context(), "x") == nil {
			left++
		}
		if left > 1500 || left < 1500-20 {
			t.Errorf("%d were left of 2000, after 500", left)
		}
	})
}
