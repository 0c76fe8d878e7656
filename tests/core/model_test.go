package core_test

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	h "github.com/postern-id/postern/tests/harness"
)

const (
	modelSeats  = 2
	codeTTL     = 10 * time.Minute
	retryWindow = 30 * time.Second
	lifetime    = time.Hour
)

// model is what the documentation promises, kept as plainly as possible. Every
// answer of the real service must be the one that it predicts.
type model struct {
	p       *h.Postern
	people  []*person
	devices []*modelDevice
}

type person struct {
	email     string
	userID    string
	heldUntil time.Time
	codes     []*modelCode
}

type modelCode struct {
	text      string
	expiresAt time.Time
	misses    int
	dead      bool
}

type modelDevice struct {
	pairs                         []h.Pair // All that it was ever issued; the last is current.
	issuedAt                      time.Time
	presented, noRefresh, revoked bool
}

func (d *modelDevice) current() h.Pair { return d.pairs[len(d.pairs)-1] }

func TestServiceFollowsItsModel(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		rapid.Check(t, func(rt *rapid.T) {
			for _, table := range []string{"users", "seat_counts", "seat_holds", "signin_records"} {
				_, err := p.Server.DB.Change(t.Context(), "DELETE FROM "+table)
				h.Must(t, err)
			}
			m := &model{p: p, people: []*person{{email: ada}, {email: bob}, {email: "cy@corp.example"}}}
			rt.Repeat(map[string]func(*rapid.T){
				"request": m.request, "verify": m.verify, "sign in": m.signIn, "refresh": m.refresh,
				"validate": m.validate, "revoke": m.revoke, "wait": m.wait, "": m.checkSeats,
			})
			for _, device := range m.devices {
				for i := range device.pairs {
					m.checkToken(rt, device, i)
				}
			}
		})
	}, "seats.limit="+strconv.Itoa(modelSeats), "tokens.lifetime="+lifetime.String(),
		"codes.resend_after=0", "limits.address_mails=off", "limits.client_codes=off", "limits.client_guesses=off")
}

func expect(t *rapid.T, reply h.Reply, status int) {
	if reply.Status != status {
		t.Fatalf("%s\nthe model says %d", reply, status)
	}
}

func (m *model) seated(who *person) bool {
	return who.userID != "" || who.heldUntil.After(m.p.Clock.Now())
}

func (m *model) seatsUsed() (used int) {
	for _, who := range m.people {
		if m.seated(who) {
			used++
		}
	}
	return used
}

func (m *model) checkSeats(t *rapid.T) {
	usage := m.p.Seats()
	if used := usage.Accounts + usage.Holds; used != m.seatsUsed() || used > modelSeats || usage.Accounts != m.p.Count("users") {
		t.Fatalf("the seats are %+v, and the model says %d are used", usage, m.seatsUsed())
	}
}

func (m *model) live(who *person) []*modelCode {
	return slices.DeleteFunc(slices.Clone(who.codes), func(c *modelCode) bool { return c.dead || !c.expiresAt.After(m.p.Clock.Now()) })
}

func (m *model) request(t *rapid.T) { m.requestFor(t, rapid.SampledFrom(m.people).Draw(t, "person")) }

func (m *model) requestFor(t *rapid.T, who *person) *modelCode {
	if !m.seated(who) && m.seatsUsed() == modelSeats {
		expect(t, m.p.Request(who.email), 403)
		return nil
	}
	code := &modelCode{text: m.p.Code(who.email), expiresAt: m.p.Clock.Now().Add(codeTTL)}
	live := m.live(who)
	for _, earlier := range live {
		code.misses = max(code.misses, earlier.misses)
	}
	if len(live) == 3 {
		live[0].dead = true
	}
	who.codes, who.heldUntil = append(who.codes, code), code.expiresAt
	return code
}

func (m *model) signIn(t *rapid.T) {
	who := rapid.SampledFrom(m.people).Draw(t, "person")
	if code := m.requestFor(t, who); code != nil {
		m.offer(t, who, code.text)
	}
}

// verify offers any code that the person was ever sent: live, used, displaced or expired.
func (m *model) verify(t *rapid.T) {
	who := rapid.SampledFrom(m.people).Draw(t, "person")
	// Long codes have their own test, so the model stops short of ten wrong guesses.
	if len(who.codes) == 0 || m.p.Count(`signin_records WHERE record LIKE '%"strikes":[%,%,%,%,%,%,%,%,%]%'`) > 0 {
		t.Skip()
	}
	m.offer(t, who, rapid.SampledFrom(who.codes).Draw(t, "code").text)
}

func (m *model) offer(t *rapid.T, who *person, text string) {
	live := m.live(who)
	reply := m.p.Verify(who.email, text)
	right := slices.ContainsFunc(live, func(c *modelCode) bool { return c.text == text })
	for _, code := range live {
		code.misses++
		code.dead = right || code.misses == 5
	}
	if !right {
		expect(t, reply, 401)
		return
	}
	expect(t, reply, 200)
	pair := reply.Pair()
	if who.userID = cmp.Or(who.userID, pair.UserID); pair.UserID != who.userID {
		t.Fatalf("%s became another user", who.email)
	}
	m.devices = append(m.devices, &modelDevice{pairs: []h.Pair{pair}, issuedAt: m.p.Clock.Now()})
}

// pick returns a device and one of its pairs, most often a recent one.
func (m *model) pick(t *rapid.T) (*modelDevice, int) {
	if len(m.devices) == 0 {
		t.Skip()
	}
	device := rapid.SampledFrom(m.devices).Draw(t, "device")
	return device, max(0, len(device.pairs)-1-rapid.SampledFrom([]int{0, 0, 1, 1, 2}).Draw(t, "age"))
}

func (m *model) refresh(t *rapid.T) {
	device, i := m.pick(t)
	reply, now := m.p.Refresh(device.pairs[i]), m.p.Clock.Now()
	switch age := len(device.pairs) - 1 - i; {
	case device.revoked || device.noRefresh:
		expect(t, reply, 401)
	case age == 0:
		expect(t, reply, 200)
		device.pairs, device.issuedAt, device.presented = append(device.pairs, reply.Pair()), now, false
	case age == 1 && (!device.presented || now.Sub(device.issuedAt) < retryWindow):
		if expect(t, reply, 200); reply.Pair() != device.current() {
			t.Fatalf("a retry got another pair: %s", reply)
		}
	default:
		expect(t, reply, 401)
		device.revoked = true
	}
}

func (m *model) validate(t *rapid.T) {
	device, i := m.pick(t)
	m.checkToken(t, device, i)
}

// present returns whether a device's i-th auth token should pass, and notes that it was seen.
func (m *model) present(device *modelDevice, i int) bool {
	current := i == len(device.pairs)-1
	device.presented = device.presented || current
	return current && !device.revoked && m.p.Clock.Now().Sub(device.issuedAt) < lifetime
}

func (m *model) checkToken(t *rapid.T, device *modelDevice, i int) {
	if reply, want := m.p.Validate(device.pairs[i].AuthToken), m.present(device, i); reply.Field("valid") != strconv.FormatBool(want) {
		t.Fatalf("%s\nthe model says valid is %t", reply, want)
	}
}

func (m *model) revoke(t *rapid.T) {
	device, i := m.pick(t)
	pair := device.pairs[i]
	all, onlyRefresh := rapid.Bool().Draw(t, "all"), rapid.Bool().Draw(t, "only refresh")
	reply := m.p.Public.Bearer(pair.AuthToken).Delete(map[[2]bool]string{
		{false, false}: "/v1/devices/" + pair.DeviceID, {false, true}: "/v1/devices/" + pair.DeviceID + "/refresh-token",
		{true, false}: "/v1/devices", {true, true}: "/v1/refresh-tokens",
	}[[2]bool{all, onlyRefresh}])
	if !m.present(device, i) {
		expect(t, reply, 401)
		return
	}
	expect(t, reply, 204)
	for _, other := range m.devices {
		if other == device || all && other.current().UserID == pair.UserID {
			other.noRefresh, other.revoked = true, other.revoked || !onlyRefresh
		}
	}
}

func (m *model) wait(t *rapid.T) {
	m.p.Settle() // A leap of the clock would end the lease on a mail that is being sent.
	m.p.Clock.Advance(rapid.SampledFrom([]time.Duration{time.Second, retryWindow, codeTTL / 2, codeTTL, lifetime}).Draw(t, "time"))
	if err := m.p.Server.Purge(context.Background()); err != nil {
		t.Fatal(err)
	}
}
