package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/postern-id/postern/cmd/postern/app"
)

// table prints aligned rows.
type table struct{ out *tabwriter.Writer }

// row escapes what could move a terminal's cursor, since cells hold users' text.
func (t *table) row(cells ...string) {
	for i, cell := range cells {
		if strings.ContainsFunc(cell, func(r rune) bool { return !unicode.IsGraphic(r) }) {
			cells[i] = strconv.QuoteToGraphic(cell)
		}
	}
	fmt.Fprintln(t.out, strings.Join(cells, "\t"))
}

// show prints a value as JSON if that was asked for, and otherwise as draw does.
func show[T any](cmd *cobra.Command, value T, draw func(*table)) error {
	if asJSON, _ := cmd.Flags().GetBool("json"); asJSON {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}
	t := table{tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)}
	draw(&t)
	return t.out.Flush()
}

func moment(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Local().Format("2006-01-02 15:04:05")
}

// listing describes a command that prints one page of a list.
type listing[Item any] struct {
	usage, short string
	header       []string
	// none, if set, is said on standard error when the page is empty.
	none string
	page func(ctx context.Context, a *app.App, args []string, after string, limit int) ([]Item, error)
	// cells are those of an item's row. The first is its key.
	cells func(Item) []string
}

func (l listing[Item]) command() *cobra.Command {
	var after string
	var limit int
	cmd := command(l.usage, l.short, func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
		if limit < 1 || limit > 10_000 {
			return errors.New("--limit must be 1 to 10000")
		}
		items, err := l.page(ctx, a, args, after, limit+1)
		if err != nil {
			return err
		}
		if len(items) == 0 && l.none != "" {
			defer fmt.Fprintln(cmd.ErrOrStderr(), l.none)
		}
		if len(items) > limit {
			items = items[:limit]
			defer fmt.Fprintf(cmd.ErrOrStderr(), "There are more: add --after %s\n", l.cells(items[limit-1])[0])
		}
		return show(cmd, append([]Item{}, items...), func(t *table) {
			t.row(l.header...)
			for _, item := range items {
				t.row(l.cells(item)...)
			}
		})
	})
	cmd.Flags().StringVar(&after, "after", "", "go on after this `key`")
	cmd.Flags().IntVar(&limit, "limit", 50, "the most to print")
	return cmd
}
