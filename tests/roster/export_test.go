package roster_test

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/members"
	h "github.com/postern-id/postern/tests/harness"
	"github.com/postern-id/postern/tokens/scope"
)

// addAwkwardUser makes a user without the import, from the characters that CSV and spreadsheets give a meaning.
func addAwkwardUser(t *rapid.T, p *h.Postern, number int) error {
	word := rapid.StringMatching(`['=+@＝＋－＠",;|#aü-]{1,5}`)
	var addresses []accounts.Address
	for i, local := range rapid.SliceOfN(rapid.StringMatching(`['=+#|aü-]{1,3}`), 0, 3).Draw(t, "addresses") {
		addr, err := accounts.ParseAddress(fmt.Sprintf("%s@d%d-%d.example", local, number, 9-i))
		if err != nil {
			return err
		}
		addresses = append(addresses, addr)
	}
	own, err := scope.Parse(rapid.StringMatching(`['=+@,;*a -]{0,8}`).Draw(t, "scope"))
	if err != nil {
		return err
	}
	change := members.Change{
		Name: new(rapid.StringMatching(`['=+@＝",; \x{a0}aü-]{0,6}`).Draw(t, "name")), Scope: &own,
		Groups: new(rapid.SliceOfN(word, 0, 3).Draw(t, "groups")),
	}
	if rapid.Bool().Draw(t, "has a user name") {
		change.Username = new(fmt.Sprint(word.Draw(t, "user name"), number))
	}
	disabler := rapid.SampledFrom([]accounts.Disabler{accounts.Nobody, accounts.ByAdministrator}).Draw(t, "disabler")
	stored := []accounts.Record{{User: accounts.User{DisabledBy: disabler}}}
	stored[0].SetAddresses(addresses)
	p.Store(stored)
	_, err = p.Server.Members.Update(t.Context(), administrator, stored[0].ID, change)
	return err
}

func records(t *testing.T, p *h.Postern) (all []string) {
	for record, err := range p.Server.Members.Export(t.Context()) {
		h.Must(t, err)
		record.CreatedAt = 0
		all = append(all, fmt.Sprintf("%+v", record))
	}
	return all
}

func TestExportHasNoFormulaAndImportsBackUnchanged(t *testing.T) {
	formula := regexp.MustCompile(`(^|;)["\pZ]*[=+@\t\r＝＋－＠-]`)
	h.Each(t, func(t *testing.T, p *h.Postern) {
		elsewhere, count := h.Start(t, ""), 0
		rapid.Check(t, func(rt *rapid.T) {
			count++
			h.Must(t, addAwkwardUser(rt, p, count))
		})
		file := export(t, p)
		rows, err := csv.NewReader(strings.NewReader(file)).ReadAll()
		h.Must(t, err)
		for _, cell := range slices.Concat(rows...) {
			if formula.MatchString(cell) {
				t.Errorf("a spreadsheet could run %q", cell)
			}
		}
		wantImport(t, p, fmt.Sprint(0, 0, count), file)
		wantImport(t, elsewhere, fmt.Sprint(count, 0, 0), file)
		h.Equal(t, "the users", strings.Join(records(t, elsewhere), "\n"), strings.Join(records(t, p), "\n"))
	})
}

func TestExportGoesOnPastOnePage(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		var addresses []string
		for i := range 600 {
			addresses = append(addresses, fmt.Sprintf("user%d@corp.example", i))
		}
		wantImport(t, p, "600 0 0", addresses...)
		wantImport(t, p, "0 0 600", export(t, p))
	})
}
