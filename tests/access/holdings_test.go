package access_test

import (
	"strings"
	"testing"

	h "github.com/postern-id/postern/tests/harness"
)

// credential is one thing that gives access. Its name is its kind, and then how it was opened.
type credential struct {
	name string
	// works may use the credential up.
	works func() bool
}

// holdings are a user with a credential of every kind. Each is opened once by each of two addresses, where that can be done.
type holdings struct {
	t      *testing.T
	p      *h.Postern
	client h.OAuthClient

	userID, primary, alias string
	all                    []credential

	// These are the ones that the ways of ending name.
	device  h.Pair
	browser *h.Browser
	key     string
	grant   h.Reply
}

func (u *holdings) add(name string, works func() bool) {
	u.all = append(u.all, credential{name, works})
}

// working tries each credential, in an order in which no try spoils a later one.
func (u *holdings) working() map[string]bool {
	works := map[string]bool{}
	for _, c := range u.all {
		works[c.name] = c.works()
	}
	return works
}

// acquire gives an existing user, who has both addresses, all their credentials.
func acquire(t *testing.T, p *h.Postern, client h.OAuthClient, primary, alias string) *holdings {
	u := &holdings{t: t, p: p, client: client, primary: primary, alias: alias}
	u.userID = setUser(p, primary, h.JSON{"password": password, "scope": "postern.admin"}).Field("user_id")

	byPassword := logIn(p, primary, password).Want(200).Field("access_token")
	u.add("device by password", func() bool { return isValid(p, byPassword) })
	console := p.Console()
	console.Open("/admin").SignIn(primary).Want(200)
	u.add("console by primary", func() bool { return console.Open("/admin/users").Path == "/admin/users" })

	aliasDevice, _ := u.signIn("alias", alias)
	u.device, u.browser = u.signIn("primary", primary)
	u.key = newKey(p.Public.Bearer(aliasDevice.AuthToken)).Want(201).Field("api-key")
	u.authorize("key", func() h.Reply { return byKey(p, u.key).Get(authorization(client)) })
	u.add("consent", func() bool { return strings.Contains(admin(p).Get("/users/"+u.userID).Body, client.ID) })
	u.add("key by alias", func() bool { return byKey(p, u.key).Get(authorization(client)).Status == 302 })

	for way, address := range map[string]string{"primary": primary, "alias": alias} {
		code := p.Code(address)
		u.add("mail by "+way, func() bool { return p.Verify(address, code).Field("user_id") == u.userID })
	}
	return u
}

func (u *holdings) signIn(way, address string) (h.Pair, *h.Browser) {
	p := u.p
	pair, browser := p.SignIn(address), p.Browser()
	u.add("device by "+way, func() bool { return isValid(p, pair.AuthToken) })
	u.add("refresh by "+way, func() bool { return p.Refresh(pair).Status == 200 })
	browser.SignIn(address).Want(200)
	u.add("browser by "+way, func() bool { return browser.Open("/account").Path == "/account" })
	u.grant = u.authorize(way, func() h.Reply { return browser.Get(authorization(u.client)) })
	return pair, browser
}

// authorize makes a grant with a narrower token beside it, and a code that is not redeemed. It returns the grant's tokens.
func (u *holdings) authorize(way string, ask func() h.Reply) h.Reply {
	whole := u.client.Redeem(answered(ask(), "code")).Want(200)
	narrower := u.client.Token("refresh_token", "refresh_token", whole.Field("refresh_token"), "scope", "app.read").Want(200)
	code := answered(ask(), "code")
	u.add("grant by "+way, func() bool { return isValid(u.p, whole.Field("access_token")) })
	u.add("grant-narrower by "+way, func() bool { return isValid(u.p, narrower.Field("access_token")) })
	u.add("grant-refresh by "+way, func() bool {
		return u.client.Token("refresh_token", "refresh_token", narrower.Field("refresh_token")).Status == 200
	})
	u.add("code by "+way, func() bool { return u.client.Redeem(code).Status == 200 })
	return narrower
}
