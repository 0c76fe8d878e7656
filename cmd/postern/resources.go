package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postern-id/postern/cmd/postern/app"
	"github.com/postern-id/postern/oauth/delegation"
)

func resourcesCommand() *cobra.Command {
	return family("resources", "List and change organisations, services and repositories",
		listing[delegation.Resource]{
			usage: "list", short: "List services and repositories", header: []string{"ID", "ORGANISATION", "KIND", "RULES"},
			page: func(ctx context.Context, a *app.App, _ []string, after string, limit int) ([]delegation.Resource, error) {
				return a.Delegation.Resources(ctx, after, limit)
			},
			cells: resourceCells,
		}.command(),
		listing[delegation.Organisation]{
			usage: "organisations", short: "List organisations", header: []string{"ID", "NAME"},
			page: func(ctx context.Context, a *app.App, _ []string, after string, limit int) ([]delegation.Organisation, error) {
				return a.Delegation.Organisations(ctx, after, limit)
			},
			cells: func(o delegation.Organisation) []string { return []string{o.ID, o.Name} },
		}.command(),
		mayComeFirst(command("add-organisation ID", "Register an organisation", func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
			added, err := a.Delegation.AddOrganisation(ctx, delegation.Organisation{ID: args[0]})
			if err != nil {
				return err
			}
			return show(cmd, added, func(t *table) { t.row("Added " + added.ID + ".") })
		})),
		command("add-service ID ORGANISATION TYPE [LOCATION]", "Register a service, and its client if there is none",
			func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
				service := delegation.Resource{ID: args[0], OrganisationID: args[1], ServiceType: args[2], Location: strings.Join(args[3:], "")}
				service, secret, err := a.Delegation.AddService(ctx, actor(), service)
				return showResource(cmd, service, secret, err)
			}),
		command("add-repository ID ORGANISATION SERVICE", "Register a repository that a service hosts",
			func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
				repository, err := a.Delegation.AddRepository(ctx, delegation.Resource{ID: args[0], OrganisationID: args[1], ServiceID: args[2]})
				return showResource(cmd, repository, "", err)
			}),
		command("set-rules ID FILE", "Replace a resource's rules with the list in a JSON file",
			func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
				rules, err := readJSON[[]delegation.Rule](cmd, args[1])
				if err != nil {
					return err
				}
				resource, err := a.Delegation.SetRules(ctx, args[0], rules)
				return showResource(cmd, resource, "", err)
			}),
		deletion("delete ID", "Delete a repository or a service", func(a *app.App) func(context.Context, string) error { return a.Delegation.Delete }),
		deletion("delete-organisation ID", "Delete an organisation that owns nothing",
			func(a *app.App) func(context.Context, string) error { return a.Delegation.DeleteOrganisation }),
	)
}

func resourceCells(r delegation.Resource) []string {
	kind := "service: " + r.ServiceType
	if r.ServiceID != "" {
		kind = "repository on " + r.ServiceID
	}
	rules := make([]string, len(r.Rules))
	for i, rule := range r.Rules {
		rules[i] = strings.TrimSpace(string(rule.Type)+" "+rule.Value) + ": " + rule.Permission
	}
	return []string{r.ID, r.OrganisationID, kind, strings.Join(rules, ", ")}
}

type resourceResult struct {
	delegation.Resource
	Secret string `json:"client_secret,omitempty"`
}

func showResource(cmd *cobra.Command, r delegation.Resource, secret string, err error) error {
	if err != nil {
		return err
	}
	return show(cmd, resourceResult{r, secret}, func(t *table) {
		if t.row(resourceCells(r)...); secret != "" {
			t.row("Its secret, shown this once: " + secret)
		}
	})
}
