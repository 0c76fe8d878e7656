package members

import (
	"slices"
	"testing"

	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// otherTables hold nothing that lets anyone act as a user, or only what belongs to a row of a store.
var otherTables = []string{
	"addresses", "api_key_proofs", "approval_events", "approval_requests", "attestations", "audit_events", "budgets", "clients",
	"jobs", "memberships", "organisations", "outbox", "posix_accounts", "resources", "root_key", "schema_versions",
	"seat_counts", "seat_holds", "seat_limit", "ship_keys", "ships", "signing_keys", "user_groups", "users",
	"passwords", // A way to sign in anew, as an address is.
}

func TestDisablingReachesEveryTableOfCredentials(t *testing.T) {
	known := slices.Clone(otherTables)
	for _, s := range effects[events.AccountDisabled].stores {
		known = append(known, s.table)
	}
	tables, err := database.Read(t.Context(), testkit.OpenDatabase(t, "", testkit.NewClock()), func(tx *database.Tx) (names []string, err error) {
		err = tx.ORM().Table("sqlite_schema").Where("type = 'table' AND name NOT LIKE 'sqlite%'").Order("name").Pluck("name", &names).Error
		return names, err
	})
	if slices.Sort(known); err != nil || !slices.Equal(tables, slices.Compact(known)) {
		t.Errorf("the tables are %v, %v\nadd a new one to the stores in end.go or, if it holds no credential, to otherTables", tables, err)
	}
}
