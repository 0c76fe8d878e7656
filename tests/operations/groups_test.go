package operations_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/members"
	h "github.com/postern-id/postern/tests/harness"
	"github.com/postern-id/postern/tokens/scope"
)

// caller changes users and groups with some authority.
type caller struct {
	t  *testing.T
	p  *h.Postern
	by members.Authority
}

func holding(t *testing.T, p *h.Postern, scopes string) caller {
	return caller{t, p, members.Authority{Scope: scope.Stored(scopes)}}
}

func (c caller) trySave(name string, change members.Change) error {
	_, err := c.p.Server.Members.Save(c.t.Context(), c.by, name, change)
	return err
}

func (c caller) save(name string, change members.Change) accounts.User {
	c.t.Helper()
	saved, err := c.p.Server.Members.Save(c.t.Context(), c.by, name, change)
	h.Must(c.t, err)
	return saved
}

func (c caller) update(userID string, change members.Change) error {
	_, err := c.p.Server.Members.Update(c.t.Context(), c.by, userID, change)
	return err
}

func (c caller) delete(userID string) error {
	return c.p.Server.Members.Delete(c.t.Context(), c.by, userID)
}

func (c caller) saveGroup(name, scopes string) error {
	return c.p.Server.Members.SaveGroup(c.t.Context(), c.by, name, scope.Stored(scopes))
}

func (c caller) deleteGroup(name string) error {
	return c.p.Server.Members.DeleteGroup(c.t.Context(), c.by, name)
}

func owning(scopes string) members.Change     { return members.Change{Scope: new(scope.Stored(scopes))} }
func joining(groups ...string) members.Change { return members.Change{Groups: &groups} }
func password(text string) members.Change     { return members.Change{Password: &text} }

func read[T any](t *testing.T, p *h.Postern, query func(*database.Tx) (T, error)) T {
	t.Helper()
	result, err := database.Read(t.Context(), p.Server.DB, query)
	h.Must(t, err)
	return result
}

func allUsers(t *testing.T, p *h.Postern) []accounts.Listed {
	return read(t, p, func(tx *database.Tx) ([]accounts.Listed, error) { return accounts.SearchUsers(tx, "", "", 10_000) })
}

func wantProfile(t *testing.T, p *h.Postern, userID, want string) {
	t.Helper()
	profile := read(t, p, func(tx *database.Tx) (accounts.Profile, error) { return accounts.ProfileOf(tx, userID) })
	h.Equal(t, "the groups are nil", profile.Groups == nil, false)
	h.Equal(t, "the profile", fmt.Sprint(profile.Groups, profile.Posix), want)
}

func wantFault(t *testing.T, err error, code fault.Code, parts ...string) {
	t.Helper()
	h.Equal(t, fmt.Sprintf("the code of %q", fmt.Sprint(err)), fault.CodeOf(err), code)
	h.Contains(t, fmt.Sprint(err), parts...)
}

func TestLiveTokensLoseWhatIsTakenFromAGroupOrUser(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin, replica := holding(t, p, scope.Admin), p.Replica()
		id := p.SignIn(ada).UserID
		h.Must(t, errors.Join(admin.saveGroup("ops", "deploy.* logs shared"), admin.saveGroup("dev", "code shared"), admin.saveGroup("qa", "tests")))
		h.Must(t, errors.Join(admin.update(id, joining("ops", "dev", "qa", "dev")), admin.update(id, owning("own logs"))))
		token := p.SignIn(ada).AuthToken
		wantScope := func(want string) {
			t.Helper()
			h.Equal(t, "the token's scope", replica.WantValid(token).Field("scope"), want)
		}
		wantScope("app.* code deploy.* logs own shared tests")

		h.Must(t, admin.saveGroup("ops", "deploy.staging"))
		replica.WantValid(token, h.JSON{"scope": "deploy.staging logs shared"})
		h.Equal(t, "the lost scope passes", replica.Validate(token, h.JSON{"scope": "deploy.live"}).Field("valid"), "false")
		h.Must(t, admin.deleteGroup("ops"))
		wantScope("app.* code logs own shared tests")
		h.Must(t, admin.update(id, joining("qa")))
		wantScope("app.* logs own tests")
		wantProfile(t, p, id, "[qa] <nil>")
		h.Must(t, errors.Join(admin.update(id, owning("")), admin.update(id, joining())))
		wantScope("app.*")
		h.Equal(t, "events", [3]int{p.Events("group_saved"), p.Events("group_deleted"), p.Events("account_updated")}, [3]int{4, 1, 5})
	})
}

func TestNobodyGrantsWhatTheyDoNotHold(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin, clerk, star := holding(t, p, scope.Admin), holding(t, p, "files.*"), holding(t, p, "*")
		h.Must(t, errors.Join(admin.saveGroup("payroll", "files.read pay"), admin.saveGroup("admins", scope.Admin)))
		boss, root := admin.save("boss", joining("payroll")), admin.save("root", joining("admins"))
		weak := clerk.save("weak", owning("files.read app.chat"))
		before := p.Dump("jobs")
		for missing, attempts := range map[string][]error{
			"pay": {
				clerk.trySave("new", owning("files.read pay")), clerk.trySave("new", joining("payroll")),
				clerk.update(weak.ID, owning("pay")), clerk.update(weak.ID, members.Change{Name: new("W"), Groups: &[]string{"payroll"}}),
				clerk.trySave("boss", password("mine now")), clerk.trySave("boss", password("")), clerk.trySave("boss", joining()),
				clerk.update(boss.ID, members.Change{Username: new("former")}),
				clerk.saveGroup("new", "pay"), clerk.saveGroup("payroll", "files.read"),
			},
			"files*": {clerk.update(weak.ID, owning("files*"))},
			scope.Admin: {
				star.update(weak.ID, owning(scope.Admin)), star.update(weak.ID, joining("admins")), star.saveGroup("new", scope.Admin),
				star.update(root.ID, password("mine now")), star.delete(root.ID), star.deleteGroup("admins"),
				star.update(weak.ID, members.Change{Posix: &accounts.Posix{Username: "root"}}),
			},
		} {
			for _, err := range attempts {
				wantFault(t, err, fault.Forbidden, `"`+missing+`"`)
			}
		}
		wantFault(t, clerk.trySave("new", joining("unheard-of")), fault.InvalidRequest, "unheard-of")
		h.Equal(t, "the refusals left a change", p.Dump("jobs") != before, false)

		h.Must(t, errors.Join(clerk.saveGroup("readers", "files.read"), clerk.update(weak.ID, joining("readers"))))
		h.Must(t, errors.Join(clerk.deleteGroup("readers"), clerk.delete(weak.ID), star.delete(boss.ID)))
	})
}

func TestPromotionThatRacesWithAWeakerCallerIsNeverUndone(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin, clerk := holding(t, p, scope.Admin), holding(t, p.Replica(), "files")
		for round := range 20 {
			name := fmt.Sprint("racer", round)
			id := admin.save(name, members.Change{}).ID
			steps := []func() error{
				func() error { return admin.update(id, owning("pay")) }, func() error { return clerk.update(id, owning("files")) },
				func() error { return admin.saveGroup(name, "pay") }, func() error { return clerk.saveGroup(name, "files") },
			}
			errs := testkit.Together(len(steps), func(i int) error { return steps[i]() })
			h.Must(t, errors.Join(errs[0], errs[2]))
		}
		h.Equal(t, "promoted users", p.Count("users WHERE held_scope = 'pay'"), 20)
		h.Equal(t, "promoted groups", p.Count("user_groups WHERE scope = 'pay'"), 20)
	})
}

func TestHeldScopesStayTheUnionUnderConcurrentChanges(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admins := []caller{holding(t, p, scope.Admin), holding(t, p.Replica(), scope.Admin)}
		ids := []string{p.SignIn(user(0)).UserID, p.SignIn(user(1)).UserID, p.SignIn(user(2)).UserID}
		for round := range 25 {
			h.Must(t, errors.Join(testkit.Together(6, func(i int) error {
				random := rand.New(rand.NewPCG(uint64(round), uint64(i)))
				pick := func(kind string) string { return fmt.Sprint(kind, random.IntN(3)) }
				switch admin, id := admins[i%2], ids[random.IntN(len(ids))]; random.IntN(6) {
				case 0:
					return admin.update(id, owning(pick("own")))
				case 1, 2:
					return admin.update(id, joining(pick("group"), pick("group")))
				case 3, 4:
					return admin.saveGroup(pick("group"), pick("a")+" "+pick("b"))
				default:
					if err := admin.deleteGroup(pick("group")); fault.CodeOf(err) != fault.NotFound {
						return err
					}
					return nil
				}
			})...))
			for _, listed := range allUsers(t, p) {
				due := listed.OwnScope
				for _, granted := range read(t, p, func(tx *database.Tx) (map[string]scope.Set, error) { return accounts.GroupScopes(tx, listed.Groups) }) {
					due = due.Union(granted)
				}
				h.Equal(t, "the held scopes", listed.HeldScope.String(), strings.Join(slices.Sorted(slices.Values(due.Words())), " "))
			}
			h.Equal(t, "stale sessions", p.Count("sessions s JOIN users u ON u.id = s.user_id WHERE u.held_scope <> s.held_scope"), 0)
		}
	})
}

func TestChangeToALargeGroupReachesEveryMember(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		const size = 4500
		admin := holding(t, p, scope.Admin)
		h.Must(t, admin.saveGroup("all", ""))
		p.Store(slices.Repeat([]accounts.Record{{Groups: []string{"all"}}}, size))
		h.Must(t, admin.saveGroup("all", "wiki"))
		h.Equal(t, "holders", p.Count("users WHERE held_scope = 'wiki'"), size)
		h.Must(t, admin.deleteGroup("all"))
		h.Equal(t, "holders", p.Count("users WHERE held_scope <> ''"), 0)
	})
}

func TestSavedUsersTakeSeatsAndDeletedOnesFreeThem(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admins := []caller{holding(t, p, scope.Admin), holding(t, p.Replica(), scope.Admin)}
		admin, pair := admins[0], p.SignIn(ada)
		h.Equal(t, "the user saved by address", admin.save("Ada@Corp.example", owning("x")).ID, pair.UserID)
		h.Must(t, errors.Join(testkit.Together(6, func(i int) error { return admins[i%2].trySave("bot", owning("x")) })...))
		h.Equal(t, "seats", p.Seats().Accounts, 2)
		wantFault(t, admin.trySave("Bot", owning("x")), fault.NoSeats)

		h.Must(t, admin.delete(pair.UserID))
		p.WantInvalid(pair.AuthToken, "revoked")
		wantFault(t, admin.delete(pair.UserID), fault.NotFound)
		wantFault(t, admin.update(pair.UserID, password("x")), fault.NotFound)
		h.Equal(t, "the new user's address", admin.save("Bot", owning("x")).Email, "")
		h.Equal(t, "seats, users and deletions", [3]int{p.Seats().Accounts, p.Count("users"), p.Events("account_deleted")}, [3]int{2, 2, 1})
	}, "seats.limit=2")
}

func TestUserNameNeverStandsInForAnothersAddress(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin := holding(t, p, scope.Admin)
		early, other := admin.save(ada, members.Change{}), admin.save("other", members.Change{})
		h.Equal(t, "the mailbox's owner got the early account", p.SignIn(ada).UserID == early.ID, false)
		wantFault(t, admin.trySave(ada, owning(scope.Admin)), fault.InvalidRequest, early.ID)
		p.SignIn(bob)
		for _, taken := range []string{ada, bob} {
			wantFault(t, admin.update(other.ID, members.Change{Username: &taken}), fault.InvalidRequest, "another user")
		}
		h.Must(t, admin.update(early.ID, members.Change{Username: new("")}))
		h.Equal(t, "the saved user's address", admin.save(ada, owning("x")).Email, ada)
	})
}

func TestMalformedUsersAndGroupsAreRefusedWithTheCause(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin := holding(t, p, scope.Admin)
		for cause, err := range map[string]error{
			"colon":          admin.trySave("a:b", members.Change{}),
			"name is empty":  admin.trySave("", members.Change{}),
			"begin or end":   admin.trySave("a ", members.Change{}),
			"control":        admin.trySave("a\x00b", members.Change{}),
			"254 characters": admin.trySave(strings.Repeat("a", 255), members.Change{}),
			"200 characters": admin.trySave("a", members.Change{Name: new(strings.Repeat("a", 201))}),
			"1024 bytes":     admin.trySave("a", password(strings.Repeat("a", 1025))),
			"1000 groups":    admin.trySave("a", joining(make([]string, 1001)...)),
			"UTF-8":          admin.trySave("a", joining("\xff")),
			"POSIX id -1":    admin.trySave("a", members.Change{Posix: &accounts.Posix{Username: "a", Groups: []int64{-1}}}),
			"white space":    admin.saveGroup("a b", ""),
			"100 characters": admin.saveGroup(strings.Repeat("a", 101), ""),
		} {
			wantFault(t, err, fault.InvalidRequest, cause)
		}
		wantFault(t, admin.deleteGroup("none"), fault.NotFound, "none")
		wantFault(t, admin.deleteGroup("a\x00"), fault.NotFound)
		h.Equal(t, "users and groups", p.Count("users")+p.Count("user_groups"), 0)
	})
}

func TestUsersAndGroupsAreListedInPages(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		for _, name := range []string{"b", "a", "c"} {
			holding(t, p, scope.Admin).save(name, joining(name, "All"))
		}
		first := read(t, p, func(tx *database.Tx) ([]accounts.Listed, error) { return accounts.SearchUsers(tx, "", "", 2) })
		rest := read(t, p, func(tx *database.Tx) ([]accounts.Listed, error) { return accounts.SearchUsers(tx, "", first[1].ID, 2) })
		var lines []string
		for _, listed := range slices.Concat(first, rest) {
			lines = append(lines, fmt.Sprint(listed.Username, listed.Groups))
		}
		slices.Sort(lines)
		h.Equal(t, "the users", strings.Join(lines, " "), "a[All a] b[All b] c[All c]")
		groups := read(t, p, func(tx *database.Tx) ([]accounts.Group, error) { return accounts.ListGroups(tx, "All", 2) })
		h.Equal(t, "the groups", fmt.Sprint(groups), "[{a } {b }]")
	})
}
