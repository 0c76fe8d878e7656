package main

import (
	"cmp"
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/cmd/postern/app"
)

func sitesCommand() *cobra.Command {
	return family("sites", "List and change the sites that ask for approvals",
		listing[approvals.SiteKey]{
			usage: "list", short: "List the sites", header: siteHeader(), cells: siteCells,
			page: func(ctx context.Context, a *app.App, _ []string, after string, limit int) ([]approvals.SiteKey, error) {
				return a.Approvals.Sites(ctx, after, limit)
			},
		}.command(),
		keyCommand("add CLIENT SHIP", "Make a confidential client a site",
			func(ctx context.Context, s *approvals.Service, args []string, public approvals.PublicKey) (approvals.SiteKey, error) {
				return s.AddSite(ctx, args[0], args[1], public)
			}),
		keyCommand("rotate-key CLIENT", "Replace a site's key; publish a new manifest afterwards",
			func(ctx context.Context, s *approvals.Service, args []string, public approvals.PublicKey) (approvals.SiteKey, error) {
				return s.ReplaceKey(ctx, args[0], public)
			}),
	)
}

func siteHeader() []string { return []string{"CLIENT", "SHIP", "LIFE"} }

func siteCells(s approvals.SiteKey) []string {
	return []string{s.ClientID, s.Ship, strconv.Itoa(s.Life)}
}

// keyCommand returns a command that gives a site a key.
func keyCommand(usage, short string, call func(context.Context, *approvals.Service, []string, approvals.PublicKey) (approvals.SiteKey, error)) *cobra.Command {
	cmd := command(usage, short, func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
		var public approvals.PublicKey
		if flag := cmd.Flag("public-key"); flag.Changed {
			if err := public.UnmarshalText([]byte(flag.Value.String())); err != nil {
				return err
			}
		}
		site, err := call(ctx, a.Approvals, args, public)
		if err != nil {
			return err
		}
		return show(cmd, site, func(t *table) {
			t.row(siteHeader()...)
			t.row(siteCells(site)...)
		})
	})
	cmd.Flags().String("public-key", "", "the site's own Ed25519 `key` in hexadecimal; without it, Postern makes and keeps one")
	return cmd
}

func shipCommand() *cobra.Command {
	return command("ship USER [SHIP]", `Show or set the ship name by which sites address a user; "" removes it`,
		func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
			user := admin.ByRef(args[0])
			if len(args) == 2 {
				if err := a.Approvals.NameShip(ctx, user, args[1]); err != nil {
					return err
				}
			}
			name, err := a.Approvals.ShipOf(ctx, user)
			if err != nil {
				return err
			}
			return show(cmd, name, func(t *table) { t.row(cmp.Or(name.Ship, "No ship name.")) })
		})
}
