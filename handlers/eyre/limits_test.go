package eyre

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/secrets"
)

func TestCookieEndsAfterItsLifetime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		jar := cookies{key: secrets.NewKey([]byte("material"))}
		sent := []*http.Cookie{jar.issue("zod", "the secret")}
		time.Sleep(cookieLifetime - time.Second)
		if secret, _ := jar.secret(sent); secret != "the secret" {
			t.Errorf("a live cookie holds %q", secret)
		}
		time.Sleep(time.Second)
		if _, found := jar.secret(sent); found {
			t.Error("an expired cookie passes")
		}
	})
}

func mustOpen(t *testing.T, table *channels, uid string) *slot {
	t.Helper()
	s, err := table.open("site", uid)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestOnlyIdleChannelsExpire(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		table := newChannels()
		sites := func() int {
			table.mu.Lock()
			defer table.mu.Unlock()
			return len(table.bySite)
		}
		table.release(mustOpen(t, table, "idle"))
		busy := mustOpen(t, table, "busy")
		time.Sleep(2 * maxIdle)
		if _, err := table.find("site", "idle"); !errors.Is(err, errNoChannel) {
			t.Errorf("finding the idle channel gives %v", err)
		}
		table.release(busy)
		time.Sleep(maxIdle - time.Second)
		if sites() != 1 {
			t.Error("the time in use was counted as idle")
		}
		time.Sleep(2 * time.Second)
		if sites() != 0 {
			t.Error("the table is not empty after the last channel's idle time")
		}
	})
}

func TestChannelsInUseAreNotEvicted(t *testing.T) {
	table := newChannels()
	for i := range maxChannels {
		mustOpen(t, table, strconv.Itoa(i))
	}
	if _, err := table.open("site", "more"); fault.CodeOf(err) != fault.RateLimited {
		t.Errorf("one channel too many gives %v", err)
	}
	if _, err := table.open("another site", "more"); err != nil {
		t.Errorf("another site is refused: %v", err)
	}
}

func jsonOfSize(size int) json.RawMessage { return bytes.Repeat([]byte("1"), size) }

func TestUnacknowledgedBytesClogAChannel(t *testing.T) {
	ch := new(channel)
	if err := ch.subscribe(&subscription{id: 1}, jsonOfSize(maxBytes-headroom+1)); err == nil {
		t.Error("an initial state that leaves no headroom is taken")
	}
	if err := ch.subscribe(&subscription{id: 1}, jsonOfSize(maxBytes-headroom)); err != nil {
		t.Fatal(err)
	}
	ch.deliver(ch.cursors()[0], []json.RawMessage{jsonOfSize(headroom), jsonOfSize(1), jsonOfSize(1)}, 3)
	if len(ch.events) != 4 || string(ch.events[3].data) != `{"id":1,"response":"quit"}` || len(ch.cursors()) != 0 || ch.checkRoom() == nil {
		t.Fatalf("%d events and %d subscriptions; want ok, two diffs and quit, and none", len(ch.events), len(ch.cursors()))
	}
	if ch.ack(4); ch.bytes != 0 || ch.checkRoom() != nil {
		t.Errorf("%d bytes are held after all were acknowledged", ch.bytes)
	}
}

func TestOverlappingStreamsDeliverAnUpdateOnce(t *testing.T) {
	ch := new(channel)
	if err := ch.subscribe(&subscription{id: 1}, nil); err != nil {
		t.Fatal(err)
	}
	for _, from := range append(ch.cursors(), ch.cursors()...) {
		ch.deliver(from, []json.RawMessage{jsonOfSize(1)}, 1)
	}
	if len(ch.events) != 2 {
		t.Errorf("%d events, want ok and one diff", len(ch.events))
	}
}
