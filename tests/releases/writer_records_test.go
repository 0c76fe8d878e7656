package releases_test

import (
	"encoding/json"
	"net/url"
	"time"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

// writeRecords makes a record of every kind. What expires soonest comes last.
func (w *writer) writeRecords() {
	w.writeDirectoryUsers()
	domain := h.StartDomain(w.t)
	w.start(domain.Settings...)
	w.writeUsers()
	w.writeDevices()
	w.writeBrowsers()
	w.writeGrants()
	w.writeClientTokens()
	w.writeDisabledUser()
	w.writeDelegation()
	w.writeApprovals(domain)
	w.writePendingCodes()
	w.timed(func() {}) // The last uses of devices are written once a second.
	w.writeAnswers()
	w.p.Inbox.Stop()
	w.p.Request(root).Want(202) // With the relay down, this mail stays queued.
	w.p.Stop()
	w.WrittenAt = time.Now().UTC().Truncate(time.Second).Add(time.Second)
}

func (w *writer) writeDirectoryUsers() {
	_, _, settings := startDirectory(w.t, dora, doraAlias)
	w.start(settings...)
	defer w.p.Stop()
	admin(w.p).Do("PUT", "/v1/admin/groups/research", h.JSON{"scope": "lab.*"}).Want(200)
	w.signIn("directory", dora)
	w.signIn("directory_alias", doraAlias)
	w.Values["directory_newcomer_code"] = w.p.Code(directoryNewcomer)
	db := h.Connect(w.t, w.url, w.dataDir)
	testkit.Eventually(w.t, "a sweep", func() bool { return db.QueryRow(`SELECT name FROM jobs`).Scan(new(string)) == nil })
}

func (w *writer) writeUsers() {
	admin := admin(w.p)
	admin.Do("PUT", "/v1/admin/groups/ops", h.JSON{"scope": "servers.*"}).Want(200)
	admin.Post("/v1/admin/users", h.JSON{
		"email": ada, "name": "Ada O'Byron-Løvelace", "username": "ada", "scope": "reports.read", "groups": []string{"ops"},
		"posix": h.JSON{"username": "ada", "uid": 10001, "gid": 100, "groups": []int{13, 24}},
	}).Want(201)
	admin.Post("/v1/admin/users/"+ada+"/addresses", h.JSON{"email": adaAlias}).Want(200)
	admin.Post("/v1/admin/users", h.JSON{"email": root, "scope": "postern.admin"}).Want(201)
	admin.Do("PUT", "/user", h.Form("username", grace, "password", gracePassword, "groups", "ops")).Want(200)
}

func (w *writer) signIn(name, email string, options ...h.JSON) session {
	var pair h.Pair
	code := w.p.Code(email)
	at := w.timed(func() { pair = w.p.Verify(email, code, append(options, h.JSON{"device_name": name})...).Pair() })
	return w.keep(name, session{signIn: signIn{byEmail, email, at}, AuthToken: pair.AuthToken, RefreshToken: pair.RefreshToken})
}

func (w *writer) signInAgain(name, firstEmail, email string) {
	first := w.signIn(name, firstEmail)
	again := w.signIn(name, email, h.JSON{"device_id": first.DeviceID})
	again.FirstSignedInAt = first.SignedInAt
	w.Sessions[name] = again
}

// refresh does not validate the new auth token, which would count as its first use.
func (w *writer) refresh(name string) session {
	var pair h.Pair
	s := w.Sessions[name]
	s.RefreshedAt = w.timed(func() { pair = w.p.Refresh(s.pair()).Pair() })
	s.SpentRefreshToken, s.RefreshToken, s.AuthToken, s.ExpiresAt = s.RefreshToken, pair.RefreshToken, pair.AuthToken, pair.ExpiresAt
	w.Sessions[name] = s
	return s
}

func (w *writer) writeDevices() {
	w.signIn("fresh", ada)
	w.signIn("narrowed", ada, h.JSON{"scope": "app.read", "lifetime": 86400})
	w.signIn("no_refresh", ada, h.JSON{"refresh": false})
	w.signIn("alias", adaAlias)
	w.signIn("administrator", root, h.JSON{"scope": "postern.admin"})

	w.signIn("refreshed", ada)
	w.p.WantValid(w.refresh("refreshed").AuthToken)
	w.signIn("refreshed_unused", ada)
	w.refresh("refreshed_unused")

	w.signInAgain("signed_in_again", ada, ada)
	w.signInAgain("signed_in_again_by_alias_refreshed", ada, adaAlias)
	w.p.WantValid(w.refresh("signed_in_again_by_alias_refreshed").AuthToken)

	// Its row no longer shows that it was ever refreshed.
	w.signIn("refreshed_then_refresh_revoked", ada)
	s := w.refresh("refreshed_then_refresh_revoked")
	w.p.Public.Bearer(s.AuthToken).Delete("/v1/devices/" + s.DeviceID + "/refresh-token").Want(204)
	w.Values["revoked_refresh_token"], s.RefreshToken, s.SpentRefreshToken = s.RefreshToken, "", ""
	w.keep("refreshed_then_refresh_revoked", s)

	var token string
	at := w.timed(func() {
		token = tokensIn(w.p.Internal.Post("/login", h.Form("username", grace, "password", gracePassword))).Access
	})
	w.keep("password", session{signIn: signIn{byPassword, grace, at}, AuthToken: token})
}

func (w *writer) writeBrowsers() {
	w.signInBrowser("browser", w.p.Public, "/signin", "postern_session", ada)
	w.signInBrowser("console", w.p.Internal, "/admin", "postern_console_session", root)
}

func (w *writer) signInBrowser(name string, listener h.Client, path, cookieName, email string) {
	b := w.p.Browser()
	b.Client = b.At(listener.URL)
	page, code := b.Open(path).AskForCode(email)
	s := session{Cookie: cookieName, signIn: signIn{byEmail, email, w.timed(func() { page.EnterCode(code).Want(200) })}}
	site, err := url.Parse(b.URL + path)
	h.Must(w.t, err)
	for _, cookie := range b.HTTP.Jar.Cookies(site) {
		if cookie.Name == cookieName {
			s.AuthToken = cookie.Value
		}
	}
	w.keep(name, s)
}

func (w *writer) writeGrants() {
	wiki := w.p.Register(h.JSON{"name": "Wiki", "audience_for": "app.shell", "audience_claims": []string{"posix", "roles"}})
	w.Clients["wiki"] = wiki
	owner, b := w.Sessions["browser"], w.p.Browser()
	b.Client = b.With("Cookie", owner.Cookie+"="+owner.AuthToken)

	var tokens issued
	code := codeIn(w.t, b.Open(wiki.Authorization("scope", "openid email app.read app.write")).Press("Allow").Reply)
	grant := session{signIn: owner.signIn, GrantedAt: w.timed(func() { tokens = tokensIn(wiki.Redeem(code)) })}
	grant.AuthToken, grant.SpentRefreshToken = tokens.Access, tokens.Refresh
	w.Values["used_code"], w.Values["id_token_of_replaced_key"] = code, tokens.ID
	grant.RefreshedAt = w.timed(func() { tokens = tokensIn(refreshGrant(wiki, tokens.Refresh, "scope", "app.read")) })
	grant.RefreshToken = tokens.Refresh
	w.keep("grant", grant)
	w.keep("grant_narrower", session{signIn: owner.signIn, GrantedAt: grant.GrantedAt, RefreshedAt: grant.RefreshedAt, AuthToken: tokens.Access})

	admin(w.p).Post("/v1/admin/signing-keys", nil).Want(200)
	key := newAPIKey(w.p, w.Sessions["fresh"].AuthToken)
	at := w.timed(func() { code = codeIn(w.t, authorizeByKey(w.p, key, wiki, "scope", "openid email")) })
	grant = session{signIn: signIn{Method: byAPIKey, SignedInAt: at}, GrantedAt: w.timed(func() { tokens = tokensIn(wiki.Redeem(code)) })}
	grant.AuthToken, grant.RefreshToken, w.Values["id_token"] = tokens.Access, tokens.Refresh, tokens.ID
	w.keep("grant_by_replaced_key", grant)
	w.Values["replaced_api_key"], w.Values["api_key"] = key, newAPIKey(w.p, w.Sessions["fresh"].AuthToken)

	w.Values["unredeemed_code"] = codeIn(w.t, b.Get(wiki.Authorization(
		"scope", "openid app.read", "nonce", "stored-nonce", "code_challenge", challenge, "code_challenge_method", "S256")))
}

func (w *writer) writeClientTokens() {
	var token string
	at := w.timed(func() { token = tokensIn(w.Clients["wiki"].Token("client_credentials")).Access })
	w.keep("client_credentials", session{signIn: signIn{Method: byClientSecret, SignedInAt: at}, AuthToken: token})

	droplet := h.Decode[h.OAuthClient](w.p.Internal.Post("/oauth/register_client", h.Form("master_token", h.AdminSecret,
		"client_id", "droplet", "redirect_uri", h.Callback, "grant_types", "client_credentials", "scope", "servers.*")).Want(200))
	w.Clients["droplet"] = droplet
	at = w.timed(func() {
		token = tokensIn(w.p.Internal.Post("/oauth/token", h.Form("client_id", droplet.ID, "client_secret", droplet.Secret))).Access
	})
	w.keep("client_credentials_lasting", session{signIn: signIn{Method: byClientSecret, SignedInAt: at}, AuthToken: token})

	w.Clients["invalidated"] = w.p.Register(h.JSON{"name": "Invalidated"})
	admin(w.p).Do("PATCH", "/v1/admin/clients/"+w.Clients["invalidated"].ID, h.JSON{"active": false}).Want(200)
}

func (w *writer) writeDisabledUser() {
	pair := w.p.SignIn(bob)
	w.Values["disabled_user_auth_token"], w.Values["disabled_user_api_key"] = pair.AuthToken, newAPIKey(w.p, pair.AuthToken)
	admin(w.p).Post("/v1/admin/users/"+bob+"/disable", nil).Want(200)
}

func (w *writer) writeDelegation() {
	admin := admin(w.p)
	for _, id := range []string{"acme", "hub"} {
		admin.Post("/v1/admin/organisations", h.JSON{"id": id, "name": id + " Ltd"}).Want(201)
	}
	for _, service := range [][2]string{{"app", "acme"}, {"importer", "hub"}, {"store", "hub"}} {
		id := service[0]
		w.Clients[id] = h.Decode[h.OAuthClient](admin.Post("/v1/admin/services", h.JSON{
			"id": id, "organisation_id": service[1], "service_type": id + "-type", "location": "https://" + id + ".example",
		}).Want(201))
	}
	admin.Post("/v1/admin/repositories", h.JSON{"id": "photos", "organisation_id": "acme", "service_id": "store"}).Want(201)
	w.Values["delegation_offer"] = tokensIn(on(w.p, w.Clients["app"]).Caller.Post("/v1/auth/token",
		h.Form("grant_type", "client_credentials", "scope", "delegate[importer]:write[photos]"))).Access
}

func (w *writer) writeApprovals(domain *h.Domain) {
	site, phone := w.p.NewSite("shop", h.JSON{"name": "Shop"}), w.p.Public.Bearer(w.Sessions["fresh"].AuthToken)
	w.Clients["shop"] = site
	w.p.NameShip(ada, "sampel-palnet")
	admin(w.p).Post("/v1/admin/sites/"+site.ID+"/keys", nil).Want(201)
	w.Values["manifest"] = site.Caller.Get("/v1/approvals/manifest?turf=localhost").Want(200).Body
	domain.Publish(w.Values["manifest"])

	approved := site.Ask(h.ApprovalRequest(w.p, ada, h.JSON{"user": nil, "code": nil, "msg": nil})).Want(201).Field("id")
	h.Contains(w.t, phone.Get("/v1/approvals/inbox").Body, `"verdict":"ok"`)
	phone.Post("/v1/approvals/"+approved+"/approve", nil).Want(200)
	w.Values["approved_request"] = approved
	w.Values["pending_request"] = site.Ask(h.ApprovalRequest(w.p, "sampel-palnet")).Want(201).Field("id")
}

// writePendingCodes leaves the quota full.
func (w *writer) writePendingCodes() {
	w.Values["newcomer_code"] = w.p.Code(newcomer)
	w.Values["bound_code"] = w.p.Code(boundNewcomer, h.JSON{"code_challenge": challenge})
	w.Values["guessed_code"] = w.p.Code(guessedNewcomer)
	for range 4 {
		w.p.Verify(guessedNewcomer, h.Wrong(w.Values["guessed_code"])).Want(401)
	}
	w.Values["alias_code"] = w.p.Code(adaAlias)
	limitSeats(w.p, 0)
}

func (w *writer) writeAnswers() {
	for _, path := range []string{
		"users/" + ada, "users/" + ada + "/ship", "users/" + bob, "users/" + root, "users/" + grace, "users/" + dora,
		"groups", "clients", "seats", "signing-keys", "sites", "organisations", "resources", "audit?user=" + bob, "audit?kind=signed_in",
	} {
		w.Answers["/v1/admin/"+path] = json.RawMessage(admin(w.p).Get("/v1/admin/" + path).Want(200).Body)
	}
}
