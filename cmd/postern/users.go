package main

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/cmd/postern/app"
	"github.com/postern-id/postern/tokens/scope"
)

func adminCommand() *cobra.Command {
	return family("admin", "Make an administrator",
		mayComeFirst(command("add EMAIL", "Make the owner of an address an administrator, and their account if there is none",
			onUser(func(ctx context.Context, s *admin.Service, args []string) (admin.UserDetail, error) {
				return s.MakeAdministrator(ctx, args[0])
			}))))
}

func usersCommand() *cobra.Command {
	var primary bool
	addAddress := command("add-address USER EMAIL", "Give a user a further address",
		onUser(func(ctx context.Context, s *admin.Service, args []string) (admin.UserDetail, error) {
			return s.AddAddress(ctx, args[0], args[1], primary)
		}))
	addAddress.Flags().BoolVar(&primary, "primary", false, "make it the primary address")
	byRef := func(call func(*admin.Service, context.Context, string) (admin.UserDetail, error)) action {
		return onUser(func(ctx context.Context, s *admin.Service, args []string) (admin.UserDetail, error) {
			return call(s, ctx, args[0])
		})
	}
	return family("users", "Find and change users, who are named by id, address or user name",
		listing[admin.User]{
			usage: "list [SEARCH]", short: "List users, or those whose address or name has the text",
			header: []string{"ID", "EMAIL", "NAME", "STATUS", "GROUPS", "CREATED"},
			page: func(ctx context.Context, a *app.App, args []string, after string, limit int) ([]admin.User, error) {
				return a.Admin.Users(ctx, strings.Join(args, ""), after, limit)
			},
			cells: func(u admin.User) []string {
				return []string{u.ID, cmp.Or(u.Email, u.Username), u.Name, status(u), strings.Join(u.Groups, " "), moment(u.CreatedAt)}
			},
		}.command(),
		command("show USER", "Show a user with their addresses, scopes and devices", byRef((*admin.Service).User)),
		mayComeFirst(changeCommand("add EMAIL", "Make an account", (*admin.Service).AddUser)),
		changeCommand("set USER", "Change what the flags name", (*admin.Service).UpdateUser),
		command("disable USER", "End a user's tokens, free their seat and keep them out", byRef((*admin.Service).Disable)),
		command("enable USER", "Let a user sign in again", byRef((*admin.Service).Enable)),
		deletion("delete USER", "Delete a user for good", func(a *app.App) func(context.Context, string) error { return a.Admin.DeleteUser }),
		addAddress,
		command("remove-address USER EMAIL", "Take an address from a user",
			onUser(func(ctx context.Context, s *admin.Service, args []string) (admin.UserDetail, error) {
				return s.RemoveAddress(ctx, args[0], args[1])
			})),
		command("sign-out USER [DEVICE]", "End one device, or all devices, applications and API keys",
			onUser(func(ctx context.Context, s *admin.Service, args []string) (admin.UserDetail, error) {
				if len(args) == 2 {
					return s.SignOutDevice(ctx, args[0], args[1])
				}
				return s.SignOutEverywhere(ctx, args[0])
			})),
		shipCommand(),
		mayComeFirst(importCommand()), exportCommand(),
	)
}

// changeCommand returns a command whose flags make up a change.
func changeCommand(usage, short string, call func(*admin.Service, context.Context, string, admin.UserChange) (admin.UserDetail, error)) *cobra.Command {
	cmd := command(usage, short, func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
		change, err := readChange(cmd)
		if err != nil {
			return err
		}
		return onUser(func(ctx context.Context, s *admin.Service, args []string) (admin.UserDetail, error) {
			return call(s, ctx, args[0], change)
		})(ctx, cmd, a, args)
	})
	cmd.Flags().String("name", "", "the name that the user is shown by")
	cmd.Flags().String("username", "", "the name for signing in with a password")
	cmd.Flags().String("scope", "", "all of the user's own scopes, separated by commas or spaces")
	cmd.Flags().String("groups", "", "all of the user's groups, separated by commas or spaces; one that does not exist is made")
	cmd.Flags().String("password-file", "", "read a password from this `file`, or - for standard input; an empty one removes it")
	return cmd
}

func readChange(cmd *cobra.Command) (admin.UserChange, error) {
	given := func(name string) *string {
		if flag := cmd.Flag(name); flag.Changed {
			return new(flag.Value.String())
		}
		return nil
	}
	change := admin.UserChange{Name: given("name"), Username: given("username")}
	if text := given("groups"); text != nil {
		change.Groups = new(strings.Fields(spaced(*text)))
	}
	if text := given("scope"); text != nil {
		granted, err := scope.Parse(spaced(*text))
		if change.Scope = &granted; err != nil {
			return change, err
		}
	}
	if path := given("password-file"); path != nil {
		text, err := readText(cmd, *path)
		change.Password = new(strings.TrimRight(text, "\n"))
		return change, err
	}
	return change, nil
}

// onUser adapts a call that returns a user, and shows them.
func onUser(call func(ctx context.Context, s *admin.Service, args []string) (admin.UserDetail, error)) action {
	return func(ctx context.Context, cmd *cobra.Command, a *app.App, args []string) error {
		u, err := call(ctx, a.Admin, args)
		if err != nil {
			return err
		}
		return show(cmd, u, func(t *table) {
			for _, field := range [][2]string{
				{"id", u.ID}, {"email", u.Email}, {"name", u.Name}, {"user name", u.Username}, {"status", status(u.User)},
				{"groups", strings.Join(u.Groups, " ")}, {"own scopes", u.Scope.String()}, {"holds", u.HeldScope.String()},
				{"directory id", u.DirectoryID}, {"created", moment(u.CreatedAt)},
			} {
				if field[1] != "" {
					t.row(field[0], field[1])
				}
			}
			for _, addr := range u.Addresses {
				if addr.String() != u.Email {
					t.row("address", addr.String())
				}
			}
			for _, d := range u.Devices {
				t.row("device", d.ID, d.Name, "last used "+moment(d.LastUsedAt))
			}
			for _, application := range u.Applications {
				t.row("application", application.ClientID, application.Name, application.Scope.String())
			}
		})
	}
}

func status(u admin.User) string {
	if u.DisabledBy == accounts.Nobody {
		return "enabled"
	}
	return "disabled by the " + string(u.DisabledBy)
}
