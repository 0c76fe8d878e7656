package roster

import (
	"encoding/csv"
	"io"
	"iter"

	"github.com/postern-id/postern/accounts"
)

// Write writes users as CSV that is safe to open in a spreadsheet, and that Read
// takes back unchanged. It returns how many there were.
func Write(file io.Writer, users iter.Seq2[accounts.Record, error]) (count int, err error) {
	// Without a byte-order mark, Excel reads the file in a legacy code page.
	if _, err := io.WriteString(file, "\ufeff"); err != nil {
		return 0, err
	}
	out := csv.NewWriter(file)
	out.UseCRLF = true
	fields := []Field{Email, Name, Aliases, Groups, Scope, Disabled, Username, UserID}
	cells := make([]string, len(fields))
	for i, field := range fields {
		cells[i] = string(field)
	}
	if err := out.Write(cells); err != nil {
		return 0, err
	}
	for user, err := range users {
		if err != nil {
			return count, err
		}
		for i, field := range fields {
			cells[i] = guard(cellOf(user, field))
		}
		if err := out.Write(cells); err != nil {
			return count, err
		}
		count++
	}
	out.Flush()
	return count, out.Error()
}

func cellOf(user accounts.Record, field Field) string {
	switch field {
	case Email:
		return user.Email
	case Name:
		return user.Name
	case Aliases:
		var aliases []string
		for _, addr := range user.Addresses {
			if addr.String() != user.Email {
				aliases = append(aliases, addr.String())
			}
		}
		return joinList(aliases)
	case Groups:
		return joinList(user.Groups)
	case Scope:
		return joinList(user.OwnScope.Words())
	case Disabled:
		if user.Disabled() {
			return "yes" // Excel would translate "true".
		}
		return "no"
	case Username:
		return user.Username
	default:
		return user.ID
	}
}
