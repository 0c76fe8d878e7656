package pages

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/postern-id/postern/tokens/scope"
)

const day = 24 * time.Hour

// sentence gives the detail of a refusal a capital and a full stop.
func sentence(detail string) string {
	first, size := utf8.DecodeRuneInString(detail)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(detail[size:], ".") + "."
}

// span gives a duration in its largest unit, rounded to the nearest.
func span(d time.Duration) string {
	unit, name := time.Second, "second"
	switch {
	case d >= day:
		unit, name = day, "day"
	case d >= time.Hour:
		unit, name = time.Hour, "hour"
	case d >= time.Minute:
		unit, name = time.Minute, "minute"
	}
	if count := d.Round(unit) / unit; count > 1 {
		return fmt.Sprintf("%d %ss", count, name)
	}
	return "1 " + name
}

func ago(d time.Duration) string {
	if d < time.Minute {
		return "just now"
	}
	return span(d) + " ago"
}

func date(t time.Time) string { return t.UTC().Format("2 Jan 2006") }

func moment(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04:05") }

// number writes a count with commas between its thousands.
func number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", number(n/1000), n%1000)
}

// permissions are a scope as a person is shown it.
type permissions struct {
	Plain []permission
	// Named are the deployment's own scopes, for which there are no plain words.
	Named []string
}

// permission has a sentence for the consent page, and a word or two for a list.
type permission struct{ Sentence, Short string }

func describe(granted scope.Set) (all permissions) {
	for _, word := range granted.Words() {
		switch word {
		case scope.OpenID:
			all.Plain = append(all.Plain, permission{"Know who you are when you sign in", "Sign-in"})
		case scope.Email:
			all.Plain = append(all.Plain, permission{"See your email address", "Email address"})
		case scope.Profile:
			all.Plain = append(all.Plain, permission{"See your name and user name", "Profile"})
		case scope.OfflineAccess:
			all.Plain = append(all.Plain, permission{"Keep this access while you are away", "Offline access"})
		case scope.Admin:
			all.Plain = append(all.Plain, permission{"Manage every account, as an administrator", "Administration"})
		default:
			all.Named = append(all.Named, word)
		}
	}
	return all
}
