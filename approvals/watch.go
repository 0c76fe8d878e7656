package approvals

import (
	"maps"
	"slices"
	"sync"

	"github.com/postern-id/postern/internal/fault"
)

// Watch tells a subscriber when to read again.
type Watch struct {
	// Ready receives when something may have changed for the subscriber.
	Ready <-chan struct{}
	// Close ends the watch.
	Close func()

	ready chan struct{}
}

// watchers are this replica's watches, by whom they are for.
type watchers struct {
	mu    sync.Mutex
	byKey map[string][]*Watch
}

// WatchSite watches a site's requests. Begin it before the first read, so that nothing falls between.
func (s *Service) WatchSite(site Site) (*Watch, error) {
	return s.watchers.add(siteKey(site.ClientID), s.settings.MaxStreams)
}

// WatchInbox watches the requests that are addressed to a user.
func (s *Service) WatchInbox(userID string) (*Watch, error) {
	return s.watchers.add(userID, s.settings.MaxStreams)
}

// siteKey cannot be a user's id, which has no space.
func siteKey(clientID string) string { return "site " + clientID }

func (w *watchers) add(key string, limit int) (*Watch, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.byKey[key]) >= limit {
		return nil, fault.Wait(0, "too many streams are open; close one first")
	}
	watch := &Watch{ready: make(chan struct{}, 1)}
	watch.Ready, watch.Close = watch.ready, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.byKey[key] = slices.DeleteFunc(w.byKey[key], func(other *Watch) bool { return other == watch }); len(w.byKey[key]) == 0 {
			delete(w.byKey, key)
		}
	}
	w.byKey[key] = append(w.byKey[key], watch)
	return watch, nil
}

func (w *watchers) wake(keys ...string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, key := range keys {
		for _, watch := range w.byKey[key] {
			signal(watch.ready)
		}
	}
}

func (w *watchers) keys() []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Collect(maps.Keys(w.byKey))
}

func signal(ready chan<- struct{}) {
	select {
	case ready <- struct{}{}:
	default:
	}
}
