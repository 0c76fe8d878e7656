package authenticators

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/testkit"
)

const someone = "someone@corp.example"

// behindProxies returns a client of one slapd that it takes for several servers.
func behindProxies(t *testing.T, servers int, timeout time.Duration) (client, []*testkit.Proxy) {
	server := testkit.StartSlapd(t)
	server.AddPerson("someone", someone)
	var proxies []*testkit.Proxy
	var list []string
	for i := range servers {
		proxies = append(proxies, testkit.StartProxy(t, strings.TrimPrefix(server.URL, "ldap://")))
		list = append(list, "ldap://"+proxies[i].Address)
	}
	return connect(t, server, urls(list...), func(s *DirectorySettings) { s.Timeout = timeout }), proxies
}

func TestConnectionsAreBoundedReusedAndClosed(t *testing.T) {
	c, proxies := behindProxies(t, 1, time.Minute)
	if proxies[0].Accepted() != 0 {
		t.Error("NewDirectory dialled")
	}
	must(t, errors.Join(testkit.Together(100, func(int) error { return c.try(someone) })...))
	if got := proxies[0].Accepted(); got > c.settings.PoolSize {
		t.Errorf("100 look-ups made %d connections", got)
	}
	c.Close()
	testkit.Eventually(t, "the connections to close", func() bool { return proxies[0].Open() == 0 })
}

func TestConnectionThatDiedWhileIdleIsReplaced(t *testing.T) {
	c, proxies := behindProxies(t, 1, 2*time.Second)
	c.admits(someone)
	proxies[0].Drop()
	c.admits(someone)
	proxies[0].Hang()
	proxies[0].Pass()
	c.admits(someone)
	if !c.Healthy() {
		t.Error("a redial counted as an outage")
	}
}

func TestFailoverSticksToTheServerThatWorks(t *testing.T) {
	for name, fail := range map[string]func(*testkit.Proxy){"refusing": (*testkit.Proxy).Refuse, "hanging": (*testkit.Proxy).Hang} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c, proxies := behindProxies(t, 2, 3*time.Second)
			fail(proxies[0])
			c.admits(someone)
			c.admits(someone)
			if got := proxies[0].Accepted(); got != 1 {
				t.Errorf("the failed server was dialled %d times", got)
			}
			testkit.Eventually(t, "the abandoned dial to end", func() bool { return proxies[0].Open() == 0 })
			proxies[0].Pass()
			fail(proxies[1])
			c.admits(someone)
		})
	}
}

func TestOutageIsNoRefusalAndPasses(t *testing.T) {
	c, proxies := behindProxies(t, 1, 200*time.Millisecond)
	proxies[0].Hang()
	wantError(t, c.try(someone), "ldap.timeout")
	_, err := c.Review(t.Context(), []string{"id"})
	wantError(t, err, "ldap.timeout")
	if c.clock.Advance(9 * time.Second); c.Healthy() {
		t.Error("healthy during an outage")
	}
	if c.clock.Advance(time.Second); !c.Healthy() {
		t.Error("still unhealthy after ten seconds")
	}
}

func TestCallersDeadlineIsAnOutageButCancellingIsNot(t *testing.T) {
	c, proxies := behindProxies(t, 1, time.Minute)
	c.admits(someone)
	proxies[0].Hang()
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(20*time.Millisecond, cancel)
	if _, err := c.Find(ctx, address(t, someone)); !errors.Is(err, context.Canceled) || !c.Healthy() {
		t.Errorf("after cancelling: %v, healthy: %t", err, c.Healthy())
	}
	ctx, cancel = context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := c.Find(ctx, address(t, someone)); !errors.Is(err, context.DeadlineExceeded) || c.Healthy() {
		t.Errorf("after the deadline: %v, healthy: %t", err, c.Healthy())
	}
}
