package attest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"
)

// maxAddresses is how many of a host's addresses are tried.
const maxAddresses = 4

var errNotPublic = errors.New("the host has no public address, and none in approvals.attestation.allowed_networks")

var (
	globalIPv6 = netip.MustParsePrefix("2000::/3")
	nat64      = netip.MustParsePrefix("64:ff9b::/96")
	sixToFour  = netip.MustParsePrefix("2002::/16")
	// reserved is what netip takes for global unicast, although no public server is there.
	reserved = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/8"),        // This network.
		netip.MustParsePrefix("100.64.0.0/10"),    // Carrier-grade NAT.
		netip.MustParsePrefix("168.63.129.16/32"), // Azure's host services.
		netip.MustParsePrefix("192.0.0.0/24"),     // Protocol assignments.
		netip.MustParsePrefix("192.0.2.0/24"),     // Documentation.
		netip.MustParsePrefix("192.88.99.0/24"),   // 6to4 relays.
		netip.MustParsePrefix("198.18.0.0/15"),    // Benchmarks.
		netip.MustParsePrefix("198.51.100.0/24"),  // Documentation.
		netip.MustParsePrefix("203.0.113.0/24"),   // Documentation.
		netip.MustParsePrefix("240.0.0.0/4"),      // Future use.
		netip.MustParsePrefix("2001::/23"),        // Protocol assignments, Teredo among them.
		netip.MustParsePrefix("2001:db8::/32"),    // Documentation.
		netip.MustParsePrefix("3fff::/20"),        // Documentation.
	}
)

// permitted reports whether an address is public or in one of the allowed
// networks. An IPv6 address that leads to an IPv4 one is judged as that.
func permitted(addr netip.Addr, allowed []netip.Prefix) bool {
	addr = addr.WithZone("").Unmap()
	holds := func(network netip.Prefix) bool { return network.Contains(addr) }
	switch raw := addr.As16(); {
	case slices.ContainsFunc(allowed, holds):
		return true
	case holds(nat64):
		return permitted(netip.AddrFrom4([4]byte(raw[12:])), allowed)
	case holds(sixToFour):
		return permitted(netip.AddrFrom4([4]byte(raw[2:6])), allowed)
	case addr.Is6() && !holds(globalIPv6):
		return false
	}
	return addr.IsGlobalUnicast() && !addr.IsPrivate() && !slices.ContainsFunc(reserved, holds)
}

// guard keeps a site from pointing Postern at the network that it runs in.
type guard struct {
	allowed []netip.Prefix
	timeout time.Duration
	resolve func(ctx context.Context, network, host string) ([]netip.Addr, error)
	connect func(ctx context.Context, network, address string) (net.Conn, error)
}

// dial connects to a permitted address of the host. It dials the very address
// that it checked, so a name that resolves differently the next time gains nothing.
func (g *guard) dial(ctx context.Context, network, address string) (net.Conn, error) {
	// The transport lets a dial outlive its request.
	ctx, cancel := context.WithTimeout(ctx, g.timeout)
	defer cancel()
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	found, err := g.resolve(ctx, "ip", host)
	if err != nil {
		return nil, err
	}
	usable := slices.DeleteFunc(slices.Clone(found), func(addr netip.Addr) bool { return !permitted(addr, g.allowed) })
	usable = usable[:min(len(usable), maxAddresses)]
	err = fmt.Errorf("%w: %v", errNotPublic, found[:min(len(found), maxAddresses)])
	for _, addr := range usable {
		// Each address has a share of the time, so that a silent one does not hide the next.
		share, cancel := context.WithTimeout(ctx, g.timeout/time.Duration(len(usable)))
		var conn net.Conn
		conn, err = g.connect(share, network, net.JoinHostPort(addr.Unmap().String(), port))
		if cancel(); err == nil {
			return conn, nil
		}
	}
	return nil, err
}
