package console

import (
	"net/http"
	"time"

	"github.com/postern-id/postern/handlers/internal/site"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

const sessionLifetime = 8 * time.Hour

// siteConfig lets in only administrators, with sessions that have the admin scope and no other.
func siteConfig() site.Config {
	return site.Config{
		Root:     consolePath,
		Home:     consolePath,
		KeyLabel: "console",
		Cookies:  site.Cookies{Prefix: "postern_console_", SameSite: http.SameSiteStrictMode, Secure: overHTTPS},
		Scope:    scope.Stored(scope.Admin),
		Admit:    requireAdmin,
		// Every account is mailed alike, so that only the right code tells who is an administrator.
		AccountsOnly:     true,
		SessionLifetime:  sessionLifetime,
		DeviceNamePrefix: "Admin console, ",
		Stylesheet:       stylesheet,
		Words: site.Words{
			SignInTo:      "the admin console",
			HomeName:      "the console",
			AddressNote:   "Only administrators can get in.",
			CodeNote:      "No mail? A code goes only to an enabled account. To make the first administrator, run <code>postern admin add EMAIL</code>.",
			BadLinkAdvice: "Go back and try again.",
		},
	}
}

func requireAdmin(who tokens.Identity) error {
	if !who.IsAdministrator() {
		return fault.New(fault.Forbidden, "the account %s is not an administrator, so it cannot open the console", who.Email)
	}
	return nil
}
