package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postern-id/postern/cmd/postern/app"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/roster"
)

// importSummary is what "users import" prints.
type importSummary struct {
	members.Imported
	DryRun  bool                    `json:"dry_run"`
	Columns map[roster.Field]string `json:"columns"`
	Ignored []string                `json:"ignored_columns"`
}

func importCommand() *cobra.Command {
	var dryRun bool
	var encoding string
	command := &cobra.Command{
		Use: "import FILE", Short: "Add and update users from a CSV file, wholly or not at all", Args: cobra.ExactArgs(1),
		Long: `Add and update users from a CSV file, or from standard input if FILE is "-".

The columns are email, name, aliases, groups, scope, disabled, username and
user_id, under these or their usual other headers. A list of addresses needs no
header. An existing user changes only in the columns that the file has. If any
row is bad, or seats are lacking, nothing is imported.`,
		RunE: administer(func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
			sheet, err := readRoster(cmd, args[0], encoding)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Rows read: %d\n", len(sheet.Rows))
			done, err := a.Members.Import(ctx, sheet, members.ImportOptions{Source: args[0], DryRun: dryRun, Progress: progress(cmd.ErrOrStderr())})
			if err != nil {
				return err
			}
			summary := importSummary{done, dryRun, sheet.Headers, sheet.Ignored}
			return show(cmd, summary, summary.print)
		}),
	}
	command.Flags().BoolVar(&dryRun, "dry-run", false, "check the file and say what would change, but change nothing")
	command.Flags().StringVar(&encoding, "encoding", "", "the `name` of the file's code page, such as windows-1252, if it is not Unicode")
	return command
}

func readRoster(cmd *cobra.Command, path, encoding string) (roster.Sheet, error) {
	if path == "-" {
		return roster.Read(cmd.InOrStdin(), encoding)
	}
	file, err := os.Open(path) //nolint:gosec // The operator names the file.
	if err != nil {
		return roster.Sheet{}, err
	}
	defer file.Close()
	return roster.Read(file, encoding)
}

// progress prints a line for each tenth of the work, which suits a log as well as a terminal.
func progress(out io.Writer) func(done, total int) {
	shown := 0
	return func(done, total int) {
		if tenths := 10 * done / total; tenths != shown {
			shown = tenths
			fmt.Fprintf(out, "Writing users: %d of %d\n", done, total)
		}
	}
}

func (s importSummary) print(t *table) {
	if s.DryRun {
		t.row("Dry run", "nothing was changed")
	}
	t.row("Created", strconv.Itoa(s.Created))
	t.row("Updated", strconv.Itoa(s.Updated))
	t.row("Unchanged", strconv.Itoa(s.Unchanged))
	t.row("Seats", fmt.Sprintf("%+d", s.Seats))
	if s.Overruled > 0 {
		t.row("Overruled", fmt.Sprintf("%d, whose name, addresses or disabling the directory decides", s.Overruled))
	}
	var columns []string
	for _, field := range slices.Sorted(maps.Keys(s.Columns)) {
		if header := s.Columns[field]; header == string(field) {
			columns = append(columns, header)
		} else {
			columns = append(columns, fmt.Sprintf("%s from %q", field, header))
		}
	}
	t.row("Columns", strings.Join(columns, ", "))
	if len(s.Ignored) > 0 {
		t.row("Ignored columns", quoteSome(s.Ignored))
	}
	if len(s.NewGroups) > 0 {
		t.row("New groups", quoteSome(s.NewGroups))
	}
}

// quoteSome keeps a long list to a few lines.
func quoteSome(names []string) string {
	const most = 20
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more, which --json lists", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

func exportCommand() *cobra.Command {
	return &cobra.Command{
		Use: "export [FILE]", Short: "Write all users as CSV, to a file or to standard output", Args: cobra.MaximumNArgs(1),
		RunE: administer(func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
			if len(args) == 0 || args[0] == "-" {
				_, err := roster.Write(cmd.OutOrStdout(), a.Members.Export(ctx))
				return err
			}
			file, err := os.OpenFile(args[0], os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
			if err != nil {
				return err
			}
			count, err := roster.Write(file, a.Members.Export(ctx))
			if err := errors.Join(err, file.Close()); err != nil {
				return fmt.Errorf("%s is incomplete: %w", args[0], err)
			}
			return show(cmd, struct {
				Exported int `json:"exported"`
			}{count}, func(t *table) { t.row("Exported", strconv.Itoa(count)) })
		}),
	}
}
