package attest

import (
	"math/big"
	"math/bits"
	"slices"
	"strings"
)

// jam returns the bytes that a proof signs: Urbit's serialisation of the
// domain's labels as a zero-terminated list, top level first.
//
// A repeated label becomes a reference to its first place, if that is the
// smaller number. The tails of a list all differ, so no cell is ever repeated.
func jam(turf string) []byte {
	var out bitStream
	places := map[string]*big.Int{}
	for _, label := range slices.Backward(strings.Split(turf, ".")) {
		out.write(1, 0) // A cell.
		atom := new(big.Int).SetBytes(reversed([]byte(label)))
		place, repeated := places[label]
		if !repeated {
			places[label] = big.NewInt(int64(out.length))
		}
		if repeated && place.BitLen() < atom.BitLen() {
			out.write(1, 1) // A reference.
			out.number(place)
		} else {
			out.write(0) // An atom.
			out.number(atom)
		}
	}
	out.write(0)
	out.number(new(big.Int))
	return reversed(out.value.Bytes())
}

// reversed converts between Urbit's byte order and that of big.Int, in place.
func reversed(bytes []byte) []byte {
	slices.Reverse(bytes)
	return bytes
}

// bitStream is a number that is written from its lowest bit up.
type bitStream struct {
	value  big.Int
	length int
}

func (s *bitStream) write(values ...uint) {
	for _, bit := range values {
		s.value.SetBit(&s.value, s.length, bit)
		s.length++
	}
}

// number writes n as ++mat does: the width of its size in unary, its size without the top bit, and its bits.
func (s *bitStream) number(n *big.Int) {
	size := uint(n.BitLen())
	width := bits.Len(size)
	s.length += width
	s.write(1)
	for i := range width - 1 {
		s.write(size >> i & 1)
	}
	for i := range n.BitLen() {
		s.write(n.Bit(i))
	}
}
