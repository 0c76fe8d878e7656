package approvals

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/label"
)

const (
	maxUser = 200
	maxMsg  = 1000
	// maxWait is how far ahead a request may expire.
	maxWait = 30 * 24 * time.Hour
	// maxNumber is the largest whole number that JavaScript holds exactly.
	maxNumber = 1<<53 - 1
)

// Request is what a site asks. Times are Unix milliseconds.
type Request struct {
	// Ship names the person: by their ship name, or by an address.
	Ship string `json:"ship"`
	// Turf is the domain that the request claims to come from.
	Turf   string  `json:"turf"`
	User   *string `json:"user" gorm:"column:user_name"`
	Code   *int64  `json:"code"`
	Msg    *string `json:"msg"`
	Expire int64   `json:"expire"`
	Time   int64   `json:"time"`
}

// Entry is a request and how it stands.
type Entry struct {
	ID      string  `json:"id"`
	Request Request `json:"request" gorm:"embedded"`
	Result  Result  `json:"result"`
}

// requestRow is an entry as it is stored.
type requestRow struct {
	Entry
	ClientID, UserID string
	Pending          bool
	Verdict          attest.Verdict
	CreatedAt        int64 `gorm:"autoCreateTime:false"`
	ExpiresAt        int64
}

func (requestRow) TableName() string { return "approval_requests" }

var uuidV4 = regexp.MustCompile(`^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`)

func parseID(text string) (string, error) {
	if id := strings.ToLower(text); uuidV4.MatchString(id) {
		return id, nil
	}
	return "", fault.Invalid("id must be a version 4 UUID")
}

// parsePerson returns the canonical form of a ship name or an address.
func parsePerson(text string) (string, error) {
	if strings.Contains(text, "@") {
		addr, err := accounts.ParseAddress(text)
		return addr.String(), err
	}
	return attest.ParseShip(text)
}

// check refuses a malformed request, and makes its names canonical.
func (r *Request) check(now time.Time) (err error) {
	if r.Ship == "" {
		return fault.Invalid("request.ship is required: the person's address, or their ship name")
	}
	if r.Ship, err = parsePerson(r.Ship); err != nil {
		return err
	}
	if r.Turf, err = attest.ParseTurf(r.Turf); err != nil {
		return err
	}
	switch {
	case r.Time < 1 || r.Time > maxNumber || r.Expire < 1:
		return fault.Invalid("time and expire are required, in milliseconds since 1970")
	case r.Expire > now.Add(maxWait).UnixMilli():
		return fault.Invalid("expire is more than 30 days away")
	case r.Code != nil && (*r.Code < 0 || *r.Code > maxNumber):
		return fault.Invalid("code must be a whole number from 0 to %d", maxNumber)
	}
	return cmp.Or(checkText("user", r.User, maxUser), checkText("msg", r.Msg, maxMsg))
}

// checkText allows line breaks, since a message may list an address and a browser.
func checkText(field string, text *string, limit int) error {
	if text == nil {
		return nil
	}
	_, err := label.Clean(field, strings.NewReplacer("\n", ".", "\r", ".", "\t", ".", " ", ".").Replace(*text), limit)
	return err
}
