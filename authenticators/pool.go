package authenticators

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"
)

// pool runs a bounded number of searches at once, on whichever server answers.
type pool struct {
	dialer  dialer
	servers []server
	slots   chan struct{}
	log     *slog.Logger

	mu      sync.Mutex
	current server        // The server that answered last.
	idle    []*connection // All of them lead to current.
	closed  bool
}

func newPool(d dialer, servers []server, log *slog.Logger) *pool {
	return &pool{dialer: d, servers: servers, current: servers[0], slots: make(chan struct{}, d.settings.PoolSize), log: log}
}

// route is one way to an answer: an idle connection or, without one, a server to dial.
type route struct {
	server server
	idle   *connection
}

type outcome struct {
	answer answer
	err    error
}

// search returns the first answer that any route gives within ldap.timeout.
func (p *pool) search(ctx context.Context, q query) (answer, error) {
	ctx, cancel := context.WithTimeout(ctx, p.dialer.settings.Timeout)
	defer cancel()
	if err := ctx.Err(); err != nil {
		return answer{}, fmt.Errorf("the look-up ran out of time; see ldap.timeout: %w", err)
	}
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
		return p.race(ctx, q)
	case <-ctx.Done():
		return answer{}, fmt.Errorf("every connection to the directory stayed busy; see ldap.pool_size and ldap.timeout: %w", ctx.Err())
	}
}

// race starts the next route when one fails or has used its share of the time.
// The earlier routes keep running, because a server that is only slow may still
// be the first to answer.
func (p *pool) race(ctx context.Context, q query) (answer, error) {
	routes := p.routes()
	deadline, _ := ctx.Deadline()
	share := time.Until(deadline) / time.Duration(len(routes)+1)
	outcomes := make(chan outcome, len(routes))
	var errs []error
	for started := 0; len(errs) < len(routes); {
		var impatient <-chan time.Time
		if started < len(routes) {
			if started == 1 && routes[0].idle != nil {
				p.dropIdle() // What ended one idle connection has probably ended all.
			}
			go func(r route) { outcomes <- p.try(ctx, r, q) }(routes[started])
			started++
			impatient = time.After(share)
		}
		select {
		case <-impatient:
		case o := <-outcomes:
			if o.err == nil {
				return o.answer, nil
			}
			errs = append(errs, o.err)
		}
	}
	errs = slices.CompactFunc(errs, func(a, b error) bool { return a.Error() == b.Error() })
	return answer{}, errors.Join(errs...)
}

func (p *pool) try(ctx context.Context, r route, q query) (o outcome) {
	c := r.idle
	if c == nil {
		c, o.err = p.dialer.dial(ctx, r.server)
	}
	if o.err == nil {
		o.answer, o.err = c.search(ctx, q)
	}
	switch {
	case o.err == nil:
		p.keep(c)
	case ctx.Err() != nil:
		o.err = fmt.Errorf("%s: no answer in time; check ldap.url and ldap.timeout: %w", r.server, ctx.Err())
	default:
		o.err = fmt.Errorf("%s: %w", r.server, o.err)
	}
	return o
}

// routes lists an idle connection, if there is one, and then every server from the current one on.
func (p *pool) routes() []route {
	p.mu.Lock()
	defer p.mu.Unlock()
	var routes []route
	if last := len(p.idle) - 1; last >= 0 {
		routes = append(routes, route{server: p.current, idle: p.idle[last]})
		p.idle = p.idle[:last]
	}
	first := slices.Index(p.servers, p.current)
	for i := range p.servers {
		routes = append(routes, route{server: p.servers[(first+i)%len(p.servers)]})
	}
	return routes
}

// keep takes back a connection that has just answered, and sticks to its server.
func (p *pool) keep(c *connection) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if c.server != p.current {
		p.log.Warn("switched to another directory server", "from", p.current.String(), "to", c.server.String())
		p.closeIdle()
		p.current = c.server
	}
	if p.closed || len(p.idle) == cap(p.slots) {
		c.close()
		return
	}
	p.idle = append(p.idle, c)
}

func (p *pool) dropIdle() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closeIdle()
}

// close ends the idle connections now, and the others when their searches end.
func (p *pool) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	p.closeIdle()
}

// closeIdle needs mu.
func (p *pool) closeIdle() {
	for _, c := range p.idle {
		c.close()
	}
	p.idle = nil
}
