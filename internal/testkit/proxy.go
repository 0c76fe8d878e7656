package testkit

import (
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// Proxy stands before a TCP server, and fails in the ways that networks do.
type Proxy struct {
	// Address is the host:port to dial in place of the server's.
	Address string

	target   string
	mu       sync.Mutex
	mode     proxyMode
	links    map[*proxyLink]struct{}
	accepted int
}

type proxyMode int

const (
	proxyPasses proxyMode = iota
	proxyHangs
	proxyRefuses
)

type proxyLink struct {
	client net.Conn
	silent atomic.Bool
}

// StartProxy forwards connections to the host:port in target, until the test ends.
func StartProxy(t testing.TB, target string) *Proxy {
	t.Helper()
	p := &Proxy{Address: FreeAddress(), target: target, links: map[*proxyLink]struct{}{}}
	listener, err := net.Listen("tcp", p.Address)
	must(t, err)
	t.Cleanup(func() {
		_ = listener.Close()
		p.Refuse()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.serve(&proxyLink{client: client})
		}
	}()
	return p
}

// Pass forwards new connections again. Those that hang stay silent, as behind a firewall that has forgotten them.
func (p *Proxy) Pass() { p.change(proxyPasses, func(*proxyLink) {}) }

// Hang keeps present and new connections open, and passes nothing on.
func (p *Proxy) Hang() { p.change(proxyHangs, func(l *proxyLink) { l.silent.Store(true) }) }

// Drop closes the present connections, and forwards new ones.
func (p *Proxy) Drop() { p.change(proxyPasses, (*proxyLink).close) }

// Refuse closes the present connections, and new ones as they arrive.
func (p *Proxy) Refuse() { p.change(proxyRefuses, (*proxyLink).close) }

// Accepted returns how many connections have arrived.
func (p *Proxy) Accepted() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.accepted
}

// Open returns how many connections are open.
func (p *Proxy) Open() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.links)
}

func (p *Proxy) change(mode proxyMode, each func(*proxyLink)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.mode = mode
	for link := range p.links {
		each(link)
	}
}

func (p *Proxy) serve(link *proxyLink) {
	p.mu.Lock()
	mode := p.mode
	link.silent.Store(mode == proxyHangs)
	p.links[link] = struct{}{}
	p.accepted++
	p.mu.Unlock()
	defer func() {
		link.close()
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.links, link)
	}()
	if mode == proxyRefuses {
		return
	}
	server, err := net.Dial("tcp", p.target)
	if err != nil {
		return
	}
	defer server.Close()
	go func() {
		if link.forward(link.client, server); !link.silent.Load() {
			link.close()
		}
	}()
	link.forward(server, link.client)
}

func (l *proxyLink) close() { _ = l.client.Close() }

func (l *proxyLink) forward(to, from net.Conn) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		if n > 0 && !l.silent.Load() {
			_, err = to.Write(buffer[:n])
		}
		if err != nil {
			return
		}
	}
}
