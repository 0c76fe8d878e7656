package attest

import (
	"cmp"
	"crypto/ed25519"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/postern-id/postern/internal/textfile"
)

// maxSignatures is how many proofs of one ship and domain are verified.
const maxSignatures = 100

// Verdict says how well a domain vouches for a site.
type Verdict string

// The verdicts, best first. Their text is part of the API.
const (
	OK      Verdict = "ok"      // A valid signature at the current life.
	Bad     Verdict = "bad"     // An invalid signature at the current life.
	Old     Verdict = "old"     // A valid signature at an earlier life.
	OldBad  Verdict = "old-bad" // An invalid signature at an earlier life.
	Unknown Verdict = "idk"     // Nothing that could be verified.
)

// Color returns "green", "yellow" or "red".
func (v Verdict) Color() string {
	switch v {
	case OK:
		return "green"
	case Old:
		return "yellow"
	default:
		return "red"
	}
}

// Proof is a ship's signature of a domain. A manifest is a JSON array of them.
type Proof struct {
	Turf string `json:"turf"`
	Life int    `json:"life"`
	Ship string `json:"ship"`
	Sign string `json:"sign"`
}

func parseManifest(raw []byte) ([]Proof, error) {
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, err
	}
	var manifest []Proof
	if err := json.Unmarshal([]byte(text), &manifest); err != nil {
		return nil, fmt.Errorf("the manifest is not a JSON array of proofs: %.200s", err.Error())
	}
	if len(manifest) == 0 {
		return nil, errors.New("the manifest holds no proofs")
	}
	return manifest, nil
}

// lives holds a ship's public keys: that of life 1 first, and the current one last.
type lives []ed25519.PublicKey

// judge returns the best verdict that any proof in the manifest earns.
func judge(manifest []Proof, ship, turf string, keys lives) Verdict {
	var proofs []Proof
	for _, proof := range manifest {
		if proof.Life >= 1 && proof.Life <= len(keys) && proof.names(ship, turf) {
			proofs = append(proofs, proof)
		}
	}
	if len(proofs) == 0 {
		return Unknown
	}
	slices.SortStableFunc(proofs, func(a, b Proof) int { return cmp.Compare(b.Life, a.Life) })
	proofs = proofs[:min(len(proofs), maxSignatures)]
	// Any proof at the current life, even a bad one, outranks all earlier ones.
	valid, invalid := Old, OldBad
	if proofs[0].Life == len(keys) {
		valid, invalid = OK, Bad
		proofs = slices.DeleteFunc(proofs, func(p Proof) bool { return p.Life < len(keys) })
	}
	if slices.ContainsFunc(proofs, func(p Proof) bool { return p.signedBy(keys[p.Life-1], turf) }) {
		return valid
	}
	return invalid
}

func (p Proof) names(ship, turf string) bool {
	if strings.TrimPrefix(p.Ship, "~") != ship {
		return false
	}
	canonical, err := ParseTurf(p.Turf)
	return err == nil && canonical == turf
}

// signedBy accepts a signature of the canonical domain or of the proof's own
// spelling of it, because a site that signs for itself may write it in Unicode.
func (p Proof) signedBy(key ed25519.PublicKey, turf string) bool {
	signature, err := base64.StdEncoding.DecodeString(p.Sign)
	return err == nil && (ed25519.Verify(key, jam(turf), signature) || p.Turf != turf && ed25519.Verify(key, jam(p.Turf), signature))
}
