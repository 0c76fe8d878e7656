package simplecloud

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens/scope"
)

var errNotMaster = fault.New(fault.Forbidden, "Invalid master token.")

type clientResponse struct {
	ClientID     string `json:"client_id"`
	ClientSecret string `json:"client_secret,omitempty"`
	RedirectURI  string `json:"redirect_uri,omitempty"`
	GrantTypes   string `json:"grant_types,omitempty"`
	Scope        string `json:"scope,omitempty"`
}

func (a API) registerClient(r request) error {
	if !a.Master.Has(r.form.Get("master_token")) {
		return errNotMaster
	}
	allowed, err := scope.Parse(r.form.Get("scope"))
	if err != nil {
		return err
	}
	client, err := a.OAuth.Save(web.Context(r.Context, web.AdminSecretActor), r.form.Get("client_id"), web.AdminSecretActor,
		func(_ *database.Tx, c *oauth.Client) error {
			c.Name, c.Type, c.Active = cmp.Or(c.Name, c.ID), oauth.Confidential, true
			c.Secret = cmp.Or(r.form.Get("client_secret"), oauth.NewSecret())
			c.AllowedScopes, c.DefaultScopes = oauth.ScopesOf(allowed), oauth.ScopesOf(allowed)
			c.RedirectURIs, c.GrantTypes = []string{r.form.Get("redirect_uri")}, parseGrantTypes(r.form.Get("grant_types"))
			return nil
		})
	if err == nil {
		r.JSON(http.StatusOK, clientResponse{ClientID: client.ID, ClientSecret: client.Secret})
	}
	return err
}

// parseGrantTypes takes "pkce" as the code grant, since every code here has a challenge.
func parseGrantTypes(text string) []oauth.GrantType {
	grants := []oauth.GrantType{}
	for word := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
		grant := oauth.GrantType(word)
		if word == "pkce" {
			grant = oauth.AuthorizationCode
		}
		if !slices.Contains(grants, grant) {
			grants = append(grants, grant)
		}
	}
	return grants
}

// client returns the active client that the request names.
func (a API) client(r request) (oauth.Client, error) {
	client, err := a.OAuth.Client(r.form.Get("client_id"))
	if fault.CodeOf(err) != "" || err == nil && !client.Active {
		return client, fault.New(fault.NotFound, "Client not found.")
	}
	return client, err
}

func (a API) readClient(r request) error {
	client, err := a.client(r)
	if err != nil {
		return err
	}
	response := clientResponse{ClientID: client.ID, Scope: client.AllowedScopes.Set().String()}
	if !a.Master.Has(r.form.Get("master_token")) {
		response.ClientSecret = r.form.Get("client_secret")
		if _, err := a.OAuth.AuthenticateConfidential(r.context(), r.credentials(client.ID)); fault.CodeOf(err) == fault.InvalidClient {
			return fault.New(fault.Forbidden, "Invalid master token or client secret.")
		} else if err != nil {
			return err
		}
	}
	response.RedirectURI, _ = client.Redirect("")
	for _, grant := range []oauth.GrantType{oauth.AuthorizationCode, oauth.RefreshToken, oauth.ClientCredentials} {
		if client.Allows(grant) {
			response.GrantTypes = strings.TrimSpace(response.GrantTypes + " " + string(grant))
		}
	}
	r.JSON(http.StatusOK, response)
	return nil
}
