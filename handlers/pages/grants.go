package pages

import (
	"context"
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/handlers/internal/site"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens"
)

type applicationView struct {
	ClientID, Name, Since string
	Permissions           permissions
}

// keyView is empty if the user has no API key.
type keyView struct{ ID, Secret, Created, Expires string }

func newKeyView(key oauth.APIKey) keyView {
	return keyView{key.ID, key.Secret, site.Date(key.CreatedAt), site.Date(key.ExpiresAt)}
}

var keyPage = site.NewPage[keyView](templates, "shell_area", "key")

// grants returns what else can act for the user: their applications and their API key.
func (p *Pages) grants(ctx context.Context, who tokens.Identity) (list []applicationView, key keyView, err error) {
	applications, err := p.deps.OAuth.Applications(ctx, who.UserID)
	if err != nil {
		return nil, key, err
	}
	for _, a := range applications {
		list = append(list, applicationView{a.ClientID, a.Name, site.Date(a.Since), describe(a.Scope)})
	}
	current, found, err := p.deps.OAuth.CurrentKey(ctx, who.UserID)
	if found {
		key = newKeyView(current)
	}
	return list, key, err
}

func (p *Pages) disconnect(c *gin.Context, who tokens.Identity, form url.Values) error {
	return done(c, "disconnected", p.endAccess(c, who, events.ClientDisconnected, form.Get("client")))
}

// onKey acts only on the key that the page showed. So reloading the page with a new key does not end that key.
func (p *Pages) onKey(act func(*gin.Context, tokens.Identity, oauth.APIKey) error) site.FormHandler {
	return func(c *gin.Context, who tokens.Identity, form url.Values) error {
		current, found, err := p.deps.OAuth.CurrentKey(c.Request.Context(), who.UserID)
		if err != nil || found && current.ID != form.Get("key") {
			return done(c, "kept", err)
		}
		return act(c, who, current)
	}
}

func (p *Pages) newKey(c *gin.Context, who tokens.Identity, _ oauth.APIKey) error {
	key, err := p.deps.OAuth.NewKey(web.Context(c, who.UserID), who, 0)
	if err != nil {
		return err
	}
	return keyPage.Show(p.Site, c, p.FormFrame(c, who, site.SameOrigin), newKeyView(key))
}

func (p *Pages) revokeKey(c *gin.Context, who tokens.Identity, key oauth.APIKey) error {
	return done(c, "revoked", p.endAccess(c, who, events.APIKeyRevoked, key.ID))
}

func (p *Pages) endAccess(c *gin.Context, who tokens.Identity, reason events.Reason, target string) error {
	return site.IgnoreNotFound(p.deps.Members.EndAccess(web.Context(c, who.UserID), reason, who.UserID, target))
}
