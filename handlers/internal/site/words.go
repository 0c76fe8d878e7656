package site

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

const day = 24 * time.Hour

// sentence gives the detail of a refusal a capital and a full stop.
func sentence(detail string) string {
	first, size := utf8.DecodeRuneInString(detail)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(detail[size:], ".") + "."
}

// Duration gives a duration in its largest unit, rounded to the nearest.
func Duration(d time.Duration) string {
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

// Ago says how long ago something was.
func Ago(d time.Duration) string {
	if d < time.Minute {
		return "just now"
	}
	return Duration(d) + " ago"
}

// Date gives the day in UTC.
func Date(t time.Time) string { return t.UTC().Format("2 Jan 2006") }

func dateTime(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04:05") }

// number writes a count with commas between its thousands.
func number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", number(n/1000), n%1000)
}
