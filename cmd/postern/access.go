package main

import (
	"context"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/cmd/postern/app"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens/scope"
)

func groupsCommand() *cobra.Command {
	return family("groups", "List and change groups",
		listing[admin.Group]{
			usage: "list", short: "List the groups", header: []string{"NAME", "MEMBERS", "SCOPES"},
			page: func(ctx context.Context, a *app.App, _ []string, after string, limit int) ([]admin.Group, error) {
				return a.Admin.Groups(ctx, after, limit)
			},
			cells: func(g admin.Group) []string { return []string{g.Name, strconv.Itoa(g.Members), g.Scope.String()} },
		}.command(),
		mayComeFirst(command("set NAME SCOPES", "Make a group, or replace its scopes", func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
			granted, err := scope.Parse(spaced(args[1]))
			if err == nil {
				err = a.Admin.SaveGroup(ctx, args[0], granted)
			}
			if err != nil {
				return err
			}
			return show(cmd, map[string]string{"name": args[0], "scope": granted.String()}, func(t *table) { t.row("Saved " + args[0] + ".") })
		})),
		deletion("delete NAME", "Delete a group", func(a *app.App) func(context.Context, string) error { return a.Admin.DeleteGroup }),
	)
}

func clientsCommand() *cobra.Command {
	onClient := func(usage, short string, call func(ctx context.Context, cmd *cobra.Command, a *app.App, arg string) (oauth.Client, error)) *cobra.Command {
		return command(usage, short, func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
			client, err := call(ctx, cmd, a, args[0])
			if err != nil {
				return err
			}
			return show(cmd, client, func(t *table) { drawClient(t, client) })
		})
	}
	activate := func(active bool) func(context.Context, *cobra.Command, *app.App, string) (oauth.Client, error) {
		return func(ctx context.Context, _ *cobra.Command, a *app.App, id string) (oauth.Client, error) {
			return a.Admin.SetClientActive(ctx, id, active)
		}
	}
	return family("clients", "List and change OAuth clients",
		listing[oauth.Client]{
			usage: "list", short: "List the clients", header: []string{"ID", "NAME", "TYPE", "ACTIVE", "SCOPES"},
			page: func(ctx context.Context, a *app.App, _ []string, after string, limit int) ([]oauth.Client, error) {
				return a.Admin.Clients(ctx, after, limit)
			},
			cells: func(c oauth.Client) []string {
				return []string{c.ID, c.Name, string(c.Type), strconv.FormatBool(c.Active), c.AllowedScopes.Set().String()}
			},
		}.command(),
		onClient("show ID", "Show a client", func(_ context.Context, _ *cobra.Command, a *app.App, id string) (oauth.Client, error) {
			return a.OAuth.Client(id)
		}),
		mayComeFirst(onClient("add FILE", "Register the client that a JSON file describes, as POST /v1/clients does",
			func(ctx context.Context, cmd *cobra.Command, a *app.App, path string) (oauth.Client, error) {
				registration, err := readJSON[oauth.Registration](cmd, path)
				if err != nil {
					return oauth.Client{}, err
				}
				return a.OAuth.Register(ctx, actor(), registration)
			})),
		onClient("disable ID", "Invalidate a client, and end its tokens and codes", activate(false)),
		onClient("enable ID", "Let a client get tokens again", activate(true)),
		onClient("rotate-secret ID", "Give a client a new secret", func(ctx context.Context, _ *cobra.Command, a *app.App, id string) (oauth.Client, error) {
			return a.Admin.RotateClientSecret(ctx, id)
		}),
	)
}

func drawClient(t *table, c oauth.Client) {
	t.row("id", c.ID)
	if c.Secret != "" {
		t.row("secret", c.Secret, "(shown this once)")
	}
	t.row("name", c.Name)
	t.row("type", string(c.Type))
	t.row("active", strconv.FormatBool(c.Active))
	t.row("scopes", c.AllowedScopes.Set().String())
	t.row("redirects", strings.TrimSpace(strings.Join(c.RedirectURIs, " ")+" "+c.RedirectURIRegex))
}

func keysCommand() *cobra.Command {
	list := func(ctx context.Context, cmd *cobra.Command, a *app.App, _ []string) error {
		keys, err := a.Admin.SigningKeys(ctx)
		if err != nil {
			return err
		}
		return show(cmd, keys, func(t *table) {
			t.row("ID", "STATE", "SIGNS FROM", "PUBLISHED UNTIL")
			for _, key := range keys {
				t.row(key.ID, key.State, moment(key.ActiveAt), moment(key.PublishedUntil))
			}
		})
	}
	return family("keys", "List and replace the keys that sign JWTs",
		command("list", "List the published keys", list),
		command("rotate", "Sign with a new key from now on", func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
			if err := a.Admin.RotateSigningKey(ctx); err != nil {
				return err
			}
			return list(ctx, cmd, a, args)
		}),
		deletion("retire ID", "Withdraw a replaced key, and all that it signed", func(a *app.App) func(context.Context, string) error { return a.Admin.RetireSigningKey }),
	)
}
