package attest

import (
	"bytes"
	"crypto/ed25519"
	"encoding/base64"
	"encoding/hex"
	"slices"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/testkit"
)

func TestSampleProofOfTheSpecificationVerifies(t *testing.T) {
	r := newRig(t, "")
	public, err := hex.DecodeString("7e622a051a28c358251ab89f5489be0e4efa178f06c2880efffa27935cf370a8")
	must(t, err)
	_, err = r.db.Change(t.Context(), `DELETE FROM ship_keys`)
	must(t, err)
	_, err = r.addKey(public)
	must(t, err)
	r.serve(answer(200, `[{"turf": "example.com", "life": 1, "ship": "zod",
		"sign": "jtvkTK0JMizoY12Kw51R11OSKzmtCt2WHB3ev32R+k32O+Y6rJ7jHtrRizm0/0aKwJIO8X5PbDHwdti296XLCQ=="}]`))
	r.expect(turf, OK, 1)
}

func TestBestProofDecidesTheVerdict(t *testing.T) {
	r := newRig(t, "")
	old := r.proof(turf)
	_, err := r.addKey(nil)
	must(t, err)
	good, elsewhere := r.proof(turf), r.proof("other.example")
	bad, oldBad := Proof{turf, 2, ship, old.Sign}, Proof{turf, 1, ship, elsewhere.Sign}
	unverifiable := []Proof{elsewhere, {turf, 2, "nec", good.Sign}, {turf, 3, ship, good.Sign}, {turf, 0, ship, good.Sign}, {}}
	for _, c := range []struct {
		proofs []Proof
		want   Verdict
		color  string
	}{
		{nil, Unknown, "red"},
		{[]Proof{oldBad}, OldBad, "red"},
		{[]Proof{oldBad, old}, Old, "yellow"},
		{[]Proof{oldBad, old, bad}, Bad, "red"},
		{[]Proof{old, {turf, 2, ship, "not base64"}}, Bad, "red"},
		{[]Proof{{turf, 2, ship, elsewhere.Sign}}, Bad, "red"},
		{append(slices.Repeat([]Proof{bad}, maxSignatures), good), Bad, "red"},
		{append(slices.Repeat([]Proof{old, elsewhere}, 500), oldBad, bad, good), OK, "green"},
	} {
		r.serve(manifestOf(slices.Concat(unverifiable, c.proofs)...))
		r.expect(turf, c.want, 1)
		if got := c.want.Color(); got != c.color {
			t.Errorf("%s is %s, want %s", c.want, got, c.color)
		}
	}
}

func TestSiteMaySignADomainInUnicode(t *testing.T) {
	const domain = "xn--bcher-kva.example"
	r := newRig(t, "", func(s *Settings) { s.PlainHTTP = []string{"bücher.example"} })
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	for _, signed := range []string{"bücher.example", domain} {
		life, err := r.addKey(public)
		must(t, err)
		r.serve(manifestOf(Proof{"bücher.example", life, "~" + ship, base64.StdEncoding.EncodeToString(ed25519.Sign(private, jam(signed)))}))
		r.expect(domain, OK, 1)
	}
}

func TestOnlySuccessIsRememberedForThirtyDaysAndOneLife(t *testing.T) {
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		r := newRig(t, url)
		expectMemories := func(want int) {
			t.Helper()
			must(t, r.Purge(t.Context()))
			var got int
			must(t, r.db.Pool().QueryRow(`SELECT count(*) FROM attestations`).Scan(&got))
			if got != want {
				t.Fatalf("%d memories after a purge, want %d", got, want)
			}
		}
		r.serve(manifestOf(Proof{turf, 1, ship, ""}), manifestOf(r.proof(turf)))
		r.expect(turf, Bad, 1)
		r.expect(turf, OK, 1)
		r.clock.Advance(30*24*time.Hour - time.Millisecond)
		expectMemories(1)
		r.expect(turf, OK, 0)
		r.expect("missing.example", Unknown, 0)
		if got, err := r.Check(t.Context(), "nec", turf); got != Unknown || err != nil {
			t.Errorf("another ship got %q, %v", got, err)
		}
		r.clock.Advance(time.Millisecond)
		r.expect(turf, OK, 1)
		r.expect(turf, OK, 0)

		_, err := r.addKey(nil)
		must(t, err)
		r.expect(turf, Old, 1)
		r.expect(turf, Old, 1)
		r.clock.Advance(30 * 24 * time.Hour)
		expectMemories(0)
	})
}

func TestConcurrentKeysEachGetALife(t *testing.T) {
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		r := newRig(t, url)
		got := testkit.Together(5, func(int) int {
			life, _ := r.addKey(nil)
			return life
		})
		if slices.Sort(got); !slices.Equal(got, []int{2, 3, 4, 5, 6}) || r.proof(turf).Life != 6 {
			t.Errorf("got the lives %v", got)
		}
		r.expectLogged(`event=signing_key_changed subject=~zod detail="life 6"`)
		var kept int
		must(t, r.db.Pool().QueryRow(`SELECT count(sealed) FROM ship_keys`).Scan(&kept))
		if kept != 1 {
			t.Errorf("%d private keys are kept, want only the current one", kept)
		}
	})
}

func TestKeysAndProofsAreRefusedWithAReason(t *testing.T) {
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		r := newRig(t, url)
		refused := func(what string, err error, want fault.Code) {
			if fault.CodeOf(err) != want {
				t.Errorf("%s: got %v, want %s", what, err, want)
			}
		}
		_, err := r.addKey(make([]byte, 31))
		refused("a short key", err, fault.InvalidRequest)
		_, err = r.Proof(t.Context(), "nec", turf)
		refused("an unknown ship", err, fault.NotFound)
		_, err = r.addKey(bytes.Repeat([]byte{1}, 32))
		must(t, err)
		_, err = r.Proof(t.Context(), ship, turf)
		refused("a key that the site keeps", err, fault.Conflict)
		_, err = r.db.Change(t.Context(), `UPDATE ship_keys SET life = ? WHERE life = 2`, maxLives)
		must(t, err)
		_, err = r.addKey(nil)
		refused("one key too many", err, fault.Conflict)
	})
}

func TestNextOwnerOfAShipNameInheritsNothing(t *testing.T) {
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		r := newRig(t, url)
		r.serve(manifestOf(r.proof(turf)))
		r.expect(turf, OK, 1)
		must(t, r.db.Transact(t.Context(), func(tx *database.Tx) error {
			tx.Exec(`DELETE FROM ships`)
			tx.Exec(`INSERT INTO ships (ship) VALUES (?)`, ship)
			_, err := r.AddKey(tx, ship, nil)
			return err
		}))
		r.expect(turf, Bad, 1)
	})
}
