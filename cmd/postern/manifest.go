package main

import (
	"context"
	"encoding/json"

	"github.com/spf13/cobra"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/cmd/postern/app"
)

func manifestCommand() *cobra.Command {
	return &cobra.Command{
		Use: "manifest SHIP DOMAIN...", Short: "Print the manifest that proves a site's domains", Args: cobra.MinimumNArgs(2),
		Long: "Manifest prints the JSON to serve at /.well-known/appspecific/org.urbit.auth.json on each of the domains.",
		RunE: administer(func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
			ship, err := attest.ParseShip(args[0])
			if err != nil {
				return err
			}
			proofs := make([]attest.Proof, len(args)-1)
			for i, domain := range args[1:] {
				if proofs[i], err = a.Approvals.Proof(ctx, approvals.Site{Ship: ship}, domain); err != nil {
					return err
				}
			}
			return json.NewEncoder(cmd.OutOrStdout()).Encode(proofs)
		}),
	}
}
