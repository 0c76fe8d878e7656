package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/migrations"
)

func migrateCommand() *cobra.Command {
	return &cobra.Command{
		Use: "migrate", Short: "Bring the database schema up to date, and exit", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			// No secret is touched, so a migration job needs none and binds the database to none.
			db, err := database.Open(cmd.Context(), config.Database, config.DataDir, time.Now)
			if err != nil {
				return err
			}
			defer db.Close()
			schema, err := migrations.Apply(cmd.Context(), db)
			if err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "The schema is at version %d.\n", schema)
			}
			return err
		},
	}
}
