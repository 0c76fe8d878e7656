package access_test

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

// Which credentials end, as patterns over their names.
const (
	nothing       = `^$`
	everything    = `.`
	oneDevice     = `^(device|refresh) by primary`
	allSessions   = `^(device|refresh|browser|console|grant|code)`
	allOfClient   = `^(grant|code|consent)`
	allFromKey    = `^key|by key$`
	allViaAlias   = `by (alias|key)$`
	allViaPrimary = `by primary$`
)

// way is one way of ending access. Where it can be undone it is, since what has ended must stay so.
type way struct {
	ends string
	end  func(u *holdings)
}

func (u *holdings) onDevice() h.Client { return u.p.Public.Bearer(u.device.AuthToken) }
func (u *holdings) path() string       { return "/users/" + u.userID }

func (u *holdings) importRows(lines ...string) { h.Must(u.t, tryImport(u.t, u.p, lines...)) }

// inConsole opens the user's page as another administrator.
func (u *holdings) inConsole() h.Page {
	other, b := "boss."+u.primary, u.p.Console()
	admin(u.p).Post("/users", h.JSON{"email": other, "scope": "postern.admin"}).Want(201)
	return b.Open("/admin" + u.path()).SignIn(other)
}

// recreate gives a deleted user's id and addresses to a new account.
func (u *holdings) recreate() {
	u.importRows("user_id,email,aliases", u.userID+","+u.primary+","+u.alias)
}

func (u *holdings) addAddress(address string) {
	admin(u.p).Post(u.path()+"/addresses", h.JSON{"email": address}).Want(200)
}

var ways = map[string]way{
	"nothing":               {nothing, func(*holdings) {}},
	"a new name":            {nothing, func(u *holdings) { setUser(u.p, u.userID, h.JSON{"name": "Ada"}) }},
	"a new primary address": {nothing, func(u *holdings) { u.inConsole().Press("Make " + u.alias + " primary").Want(200) }},

	"signing a device out": {oneDevice, func(u *holdings) { u.onDevice().Delete("/v1/devices/" + u.device.DeviceID).Want(204) }},
	"signing a device out, by an administrator": {oneDevice, func(u *holdings) {
		admin(u.p).Delete(u.path() + "/devices/" + u.device.DeviceID).Want(200)
	}},
	"signing a browser out": {`^browser by primary`, func(u *holdings) { u.browser.Open("/account").Press("Sign out").Want(200) }},
	"replaying a refresh token": {oneDevice, func(u *holdings) {
		second := u.p.Refresh(u.device).Pair()
		u.p.Refresh(second).Want(200)
		u.p.Refresh(u.device).Want(401)
	}},
	"revoking a refresh token": {`^refresh by primary`, func(u *holdings) {
		u.onDevice().Delete("/v1/devices/" + u.device.DeviceID + "/refresh-token").Want(204)
	}},
	"revoking all refresh tokens":          {`refresh by`, func(u *holdings) { u.onDevice().Delete("/v1/refresh-tokens").Want(204) }},
	"signing out everywhere":               {allSessions, func(u *holdings) { u.onDevice().Delete("/v1/devices").Want(204) }},
	"signing out everywhere, on the pages": {allSessions, func(u *holdings) { u.browser.Open("/account").Press("Sign out all").Want(200) }},

	"revoking a grant": {`^grant.* by primary`, func(u *holdings) {
		u.client.Caller.Post("/v1/revoke", h.Form("token", u.grant.Field("refresh_token"))).Want(200)
	}},
	"disconnecting the application": {allOfClient, func(u *holdings) {
		_, form := u.browser.Open("/account").Form("Sign out")
		form.Set("client", u.client.ID)
		u.browser.Submit("/account/disconnect", form).Shows(200, "was disconnected")
	}},
	"invalidating the client": {allOfClient, func(u *holdings) {
		for _, active := range []bool{false, true} {
			admin(u.p).Do("PATCH", "/clients/"+u.client.ID, h.JSON{"active": active}).Want(200)
		}
	}},
	"revoking the API key":  {allFromKey, func(u *holdings) { u.onDevice().Do("PATCH", "/v1/api-keys/"+u.key, nil).Want(200) }},
	"replacing the API key": {`^key`, func(u *holdings) { newKey(u.onDevice()).Want(201) }},

	"an administrator's sign-out":                 {everything, func(u *holdings) { admin(u.p).Delete(u.path() + "/devices").Want(200) }},
	"an administrator's sign-out, in the console": {everything, func(u *holdings) { u.inConsole().Press("Sign out all").Want(200) }},
	"an administrator's sign-out, as PTero asks": {everything, func(u *holdings) {
		u.p.Public.Bearer(h.AdminSecret).Do("PATCH", "/v1"+u.path(), nil).Want(200)
	}},
	"changing the password": {`^[^m]`, func(u *holdings) {
		setUser(u.p, u.userID, h.JSON{"password": "another"})
		setUser(u.p, u.userID, h.JSON{"password": password})
	}},

	"disabling": {everything, func(u *holdings) {
		admin(u.p).Post(u.path()+"/disable", nil).Want(200)
		admin(u.p).Post(u.path()+"/enable", nil).Want(200)
	}},
	"disabling, and not enabling again": {everything, func(u *holdings) { admin(u.p).Post(u.path()+"/disable", nil).Want(200) }},
	"disabling, in the console":         {everything, func(u *holdings) { u.inConsole().Press("Disable user").Press("Enable").Want(200) }},
	"disabling, and enabling at the first release": {everything, func(u *holdings) {
		admin(u.p).Post(u.path()+"/disable", nil).Want(200)
		execute(u.t, u.p, `UPDATE users SET disabled_by = '' WHERE id = ?`, u.userID)
	}},
	"enabling a user whose disabling ended nothing": {everything, func(u *holdings) {
		execute(u.t, u.p, `UPDATE users SET disabled_by = 'administrator' WHERE id = ?`, u.userID)
		admin(u.p).Post(u.path()+"/enable", nil).Want(200)
	}},
	"disabling, by import": {everything, func(u *holdings) {
		u.importRows("email,disabled", u.primary+",yes")
		u.importRows("email,disabled", u.primary+",no")
	}},
	"deleting": {everything, func(u *holdings) {
		admin(u.p).Delete(u.path()).Want(204)
		u.recreate()
	}},
	"deleting, as SimpleCloud asks": {everything, func(u *holdings) {
		u.p.Internal.Bearer(h.AdminSecret).Do("DELETE", "/user", h.Form("user_id", u.userID)).Want(200)
		u.recreate()
	}},

	"removing the alias": {allViaAlias, func(u *holdings) {
		admin(u.p).Delete(u.path() + "/addresses/" + u.alias).Want(200)
		u.addAddress(u.alias)
	}},
	"removing the alias, in the console": {allViaAlias, func(u *holdings) { u.inConsole().Press("Remove address").Want(200) }},
	"removing the alias, by import": {allViaAlias, func(u *holdings) {
		u.importRows("email,aliases", u.primary+",")
		u.importRows("email,aliases", u.primary+","+u.alias)
	}},
	"removing the primary address": {allViaPrimary, func(u *holdings) {
		admin(u.p).Delete(u.path() + "/addresses/" + u.primary).Want(200)
		u.addAddress(u.primary)
	}},
	"replacing the primary address, by import": {allViaPrimary, func(u *holdings) { u.importRows("user_id,email", u.userID+",new."+u.primary) }},
}

func (u *holdings) wantEnded(pattern string) {
	u.t.Helper()
	for name, works := range u.working() {
		h.Equal(u.t, "whether the "+name+" works", works, !regexp.MustCompile(pattern).MatchString(name))
	}
}

func firstParty(p *h.Postern) h.OAuthClient { return p.Register(h.JSON{"first_party": true}) }

func TestEachWayOfEndingAccessEndsExactlyItsCredentials(t *testing.T) {
	h.Each(t, func(t *testing.T, shared *h.Postern) {
		holder := func(t *testing.T, p *h.Postern, name string) *holdings {
			primary, alias := name+"@corp.example", "also."+name+"@corp.example"
			h.Must(t, tryImport(t, p, "email,aliases", primary+","+alias))
			return acquire(t, p, firstParty(p), primary, alias)
		}
		bystander := holder(t, shared, "bystander")
		for name, w := range ways {
			t.Run(name, func(t *testing.T) {
				u := holder(t, shared.In(t), regexp.MustCompile(`\W+`).ReplaceAllString(strings.ToLower(name), "-"))
				w.end(u)
				u.wantEnded(w.ends)
			})
		}
		bystander.wantEnded(nothing)
	}, "limits.client_codes=off")
}

func TestEachChangeInTheDirectoryEndsExactlyItsCredentials(t *testing.T) {
	t.Parallel()
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		d := testkit.StartSlapd(t)
		shared := h.Start(t, url, h.DirectorySettings(d)...)
		sweep := func(u *holdings) { h.Must(u.t, u.p.Server.Members.Sweep(u.t.Context(), 100)) }
		for name, change := range map[string]struct {
			ends string
			make func(u *holdings, dn string)
		}{
			"unchanged": {nothing, func(*holdings, string) {}},
			"disabled":  {everything, func(u *holdings, dn string) { d.Disable(dn); sweep(u); d.Enable(dn) }},
			"unaliased": {allViaAlias, func(u *holdings, dn string) { d.SetAddresses(dn, u.primary) }},
			"alias-moved": {allViaAlias, func(u *holdings, dn string) {
				d.SetAddresses(dn, u.primary)
				d.AddPerson("successor", u.alias)
				u.p.Clock.Advance(time.Minute)
				u.p.Code(u.alias) // This notices, before any sweep.
				h.Equal(u.t, "the devices", strings.Count(admin(u.p).Get(u.path()).Body, `"device_id"`), 4)
			}},
			"renamed": {`^mail by primary`, func(u *holdings, dn string) { d.SetAddresses(dn, "new."+u.primary, u.alias) }},
			"renamed-unconfirmed": {everything, func(u *holdings, dn string) {
				d.Disable(dn)
				u.p.Clock.Advance(time.Minute)
				u.p.SignIn(u.primary) // The directory does not vouch for this one.
				d.Enable(dn)
				d.SetAddresses(dn, "new."+u.primary, u.alias)
			}},
		} {
			t.Run(name, func(t *testing.T) {
				p, primary, alias := shared.In(t), name+"@corp.example", "also."+name+"@corp.example"
				dn := d.AddPerson(name, primary, alias)
				p.SignIn(primary, h.JSON{"lifetime": 1, "refresh": false})
				u := acquire(t, p, firstParty(p), primary, alias)
				change.make(u, dn)
				sweep(u)
				u.wantEnded(change.ends)
			})
		}
	})
}
