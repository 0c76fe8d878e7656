package operations_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/signin"
	h "github.com/postern-id/postern/tests/harness"
	"github.com/postern-id/postern/tokens/scope"
)

func tryPassword(t *testing.T, p *h.Postern, name, text string) error {
	_, err := p.Server.SignIn.Authenticate(t.Context(), signin.Password{Name: name, Text: text})
	return err
}

func TestPasswordOpensItsAccountUntilItChanges(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		const secret = "caf\u00e9 au lait"
		admin, id := holding(t, p, scope.Admin), p.SignIn(ada).UserID
		wantFault(t, tryPassword(t, p, ada, secret), fault.InvalidCredentials)
		h.Must(t, admin.update(id, members.Change{Username: new("ada"), Password: new(secret)}))
		for _, name := range []string{"ada", "ADA@corp.example"} {
			found, err := p.Server.SignIn.Authenticate(t.Context(), signin.Password{Name: name, Text: "cafe\u0301 au lait"})
			h.Must(t, err)
			h.Equal(t, "the user", found.UserID, id)
		}
		for _, attempt := range [][2]string{{"ada", "wrong"}, {"ada", ""}, {"Ada", secret}, {secret, secret}, {"a\x00\xff", secret}} {
			wantFault(t, tryPassword(t, p, attempt[0], attempt[1]), fault.InvalidCredentials, "the user name or the password is wrong")
		}
		wantFault(t, tryPassword(t, p, "ada", strings.Repeat("a", 1025)), fault.InvalidCredentials, "1024 bytes")
		h.Contains(t, p.Dump(), "$argon2id$v=19$m=19456,t=2,p=1$")
		h.Equal(t, "the password is kept or logged", strings.Contains(p.Dump()+p.Log.String(), "au lait"), false)
		h.Equal(t, "audit events", p.Events("wrong_password"), 5)

		token := p.SignIn(ada).AuthToken
		admin.save("ada", password(secret))
		p.WantValid(token)
		admin.save("ada", password("another"))
		p.WantInvalid(token, "revoked")
		wantFault(t, tryPassword(t, p, "ada", secret), fault.InvalidCredentials)
		h.Must(t, tryPassword(t, p, "ada", "another"))

		token = p.SignIn(ada).AuthToken
		admin.save("ada", password(""))
		p.WantInvalid(token, "revoked")
		wantFault(t, tryPassword(t, p, "ada", "another"), fault.InvalidCredentials)
	})
}

func TestOnlyWrongPasswordsAreThrottledOverAllReplicas(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		replicas := []*h.Postern{p, p.Replica()}
		p.SignIn(ada)
		holding(t, p, scope.Admin).save(ada, password("right"))
		h.Must(t, errors.Join(testkit.Together(14, func(i int) error { return tryPassword(t, replicas[i%2], ada, "right") })...))
		for _, name := range []string{ada, bob} {
			p.Clock.Advance(15 * time.Minute)
			counts := map[fault.Code]int{}
			for _, err := range testkit.Together(16, func(i int) error {
				return tryPassword(t, replicas[i%2], strings.ToUpper(name[:i])+name[i:], "wrong")
			}) {
				counts[fault.CodeOf(err)]++
			}
			h.Equal(t, "the answers", fmt.Sprint(counts), "map[invalid_credentials:10 rate_limited:6]")
			wantFault(t, tryPassword(t, p, name, "right"), fault.RateLimited)
		}
		h.Must(t, tryPassword(t, p, ada, "right"))
	})
}

func TestDisabledAccountShowsOnlyToTheRightPasswordAndHasNoSeatToFree(t *testing.T) {
	eachDirectory(t, func(t *testing.T, p *h.Postern, d *testkit.Directory) {
		admin, dn := holding(t, p, scope.Admin), d.AddPerson("ada", ada)
		p.SignIn(ada)
		id := admin.save(ada, password("right")).ID
		admin.save("bot", password("right"))
		d.Disable(dn)
		h.Must(t, sweep(t, p))
		wantFault(t, tryPassword(t, p, ada, "wrong"), fault.InvalidCredentials)
		wantFault(t, tryPassword(t, p, ada, "right"), fault.AccountDisabled)
		h.Must(t, errors.Join(tryPassword(t, p, "bot", "right"), admin.delete(id)))
		h.Equal(t, "seats", p.Seats().Accounts, 1)
	})
}
