package attest

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestOnlyPublicAndListedAddressesArePermitted(t *testing.T) {
	listed := []netip.Prefix{netip.MustParsePrefix("10.1.0.0/16"), netip.MustParsePrefix("fd00:1::/32")}
	for want, list := range map[bool]string{
		true: `1.2.3.4 172.32.0.1 100.128.0.1 2600::1 ::ffff:1.2.3.4 64:ff9b::1.2.3.4 2002:102:304::1
			10.1.2.3 ::ffff:10.1.2.3 64:ff9b::10.1.2.3 fd00:1::1`,
		false: `0.0.0.0 0.1.2.3 127.0.0.1 127.9.9.9 10.2.0.1 172.16.0.1 192.168.0.1 169.254.1.1 100.64.0.1 192.0.0.8 198.18.0.1
			224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 fe80::1 fe80::1%eth0 fec0::1 fd00:2::1 ff02::1 2001:db8::1 2001::1
			::ffff:127.0.0.1 ::127.0.0.1 ::ffff:0:10.0.0.1 64:ff9b::127.0.0.1 64:ff9b::10.0.0.1%eth0 64:ff9b:1::1 2002:7f00:1:: 2002:c0a8:1::`,
	} {
		for _, addr := range addresses(strings.Fields(list)...) {
			if permitted(addr, listed) != want {
				t.Errorf("permitted(%s) is %t", addr, !want)
			}
		}
	}
}

func TestGuardDialsOnlyTheAddressesThatItChecked(t *testing.T) {
	var resolved []netip.Addr
	var dialled []string
	errDown := errors.New("down")
	g := guard{
		timeout: time.Second,
		resolve: func(context.Context, string, string) ([]netip.Addr, error) { return resolved, nil },
		connect: func(_ context.Context, _, address string) (net.Conn, error) {
			dialled = append(dialled, address)
			return nil, errDown
		},
	}
	for _, c := range []struct {
		resolved, dialled []string
		err               error
	}{
		{[]string{"127.0.0.1", "::ffff:1.2.3.4", "10.0.0.1", "2600::1"}, []string{"1.2.3.4:443", "[2600::1]:443"}, errDown},
		{slices.Repeat([]string{"1.2.3.4"}, 50), slices.Repeat([]string{"1.2.3.4:443"}, maxAddresses), errDown},
		{[]string{"::1", "192.168.0.1"}, nil, errNotPublic},
		{nil, nil, errNotPublic},
	} {
		resolved, dialled = addresses(c.resolved...), nil
		if _, err := g.dial(t.Context(), "tcp", "example.com:443"); !errors.Is(err, c.err) || !slices.Equal(dialled, c.dialled) {
			t.Errorf("%v: dialled %v and got %v", c.resolved, dialled, err)
		}
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	must(t, Defaults().Check())
	must(t, Settings{Timeout: time.Second, PlainHTTP: []string{"localhost:3000", "Dev.Example"}}.Check())
	for key, cases := range map[string][]Settings{
		"timeout":          {{}, {Timeout: time.Hour}},
		"allowed_networks": {{Timeout: time.Second, AllowedNetworks: []netip.Prefix{{}}}},
		"plain_http": {
			{Timeout: time.Second, PlainHTTP: []string{"http://localhost"}},
			{Timeout: time.Second, PlainHTTP: []string{"localhost:70000"}},
			{Timeout: time.Second, PlainHTTP: []string{"127.0.0.1:3000"}},
			{Timeout: time.Second, PlainHTTP: []string{"localhost:1", "localhost:2"}},
		},
	} {
		for _, settings := range cases {
			if err := settings.Check(); err == nil || !strings.Contains(err.Error(), "approvals.attestation."+key) {
				t.Errorf("%+v: got %v", settings, err)
			}
		}
	}
}
