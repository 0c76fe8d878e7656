package attest

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"
)

// Settings say how manifests are fetched.
type Settings struct {
	PlainHTTP       []string       `key:"plain_http"`
	AllowedNetworks []netip.Prefix `key:"allowed_networks"`
	CAFile          string         `key:"ca_file"`
	Timeout         time.Duration  `key:"timeout"`
}

// Defaults allow only HTTPS, to public addresses.
func Defaults() Settings { return Settings{Timeout: 10 * time.Second} }

// Check refuses settings that New cannot work with.
func (s Settings) Check() error {
	if s.Timeout < 100*time.Millisecond || s.Timeout > time.Minute {
		return fmt.Errorf("approvals.attestation.timeout is %s; use 100ms to 1m", s.Timeout)
	}
	for _, network := range s.AllowedNetworks {
		if !network.IsValid() || network.Addr().Is4In6() {
			return errors.New("approvals.attestation.allowed_networks has an empty or IPv4-mapped entry; use the form 10.1.0.0/16 or fd00::/8")
		}
	}
	_, err := s.plainHosts()
	return err
}

// plainHosts maps each domain that is fetched over plain HTTP to its host and port.
func (s Settings) plainHosts() (map[string]string, error) {
	hosts := make(map[string]string, len(s.PlainHTTP))
	for _, entry := range s.PlainHTTP {
		domain, port, hasPort := strings.Cut(entry, ":")
		turf, err := ParseTurf(domain)
		number, portErr := strconv.ParseUint(port, 10, 16)
		if err != nil || hasPort && (portErr != nil || number == 0) {
			return nil, fmt.Errorf("approvals.attestation.plain_http has %q; use a domain with an optional port, such as localhost:3000", entry)
		}
		if hosts[turf] != "" {
			return nil, fmt.Errorf("approvals.attestation.plain_http has %s twice; a domain has one manifest, so list it once", turf)
		}
		if hosts[turf] = turf; hasPort {
			hosts[turf] = net.JoinHostPort(turf, port)
		}
	}
	return hosts, nil
}
