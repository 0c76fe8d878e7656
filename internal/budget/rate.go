package budget

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// Rate is a number of uses in a period, written "300/10m". The zero value, written "off", is no limit.
type Rate struct {
	Count int64
	Per   time.Duration
}

// Off reports whether the rate sets no limit.
func (r Rate) Off() bool { return r.Count == 0 }

// UnmarshalText parses a rate.
func (r *Rate) UnmarshalText(text []byte) error {
	if string(text) == "off" {
		*r = Rate{}
		return nil
	}
	countText, perText, _ := strings.Cut(string(text), "/")
	count, countErr := strconv.ParseInt(strings.TrimSpace(countText), 10, 32)
	per, perErr := time.ParseDuration(strings.TrimSpace(perText))
	if countErr != nil || perErr != nil || count < 1 || per < time.Second {
		return errors.New(`use a count and a period of a second or more, such as 300/10m, or "off"`)
	}
	*r = Rate{count, per}
	return nil
}
