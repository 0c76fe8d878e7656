package eyre

import (
	"sync"
	"time"

	"github.com/postern-id/postern/internal/fault"
)

const (
	maxChannels = 32 // Of one site.
	maxUID      = 128
	maxIdle     = time.Hour
)

var errNoChannel = fault.New(fault.NotFound, "there is no such channel; open a new one and subscribe again")

// channels are this replica's channels, by client id and then by uid.
type channels struct {
	mu     sync.Mutex
	bySite map[string]map[string]*slot
}

// slot is a channel's place in the table, whose lock guards its other fields.
type slot struct {
	*channel
	clientID, uid string
	users         int // The requests in progress, streams included.
	idleSince     time.Time
	expiry        *time.Timer
}

func newChannels() *channels { return &channels{bySite: map[string]map[string]*slot{}} }

// find returns a channel, which the caller must release.
func (t *channels) find(clientID, uid string) (*slot, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.bySite[clientID][uid]
	if s == nil {
		return nil, errNoChannel
	}
	s.users++
	return s, nil
}

// open is find, but makes the channel if there is none.
func (t *channels) open(clientID, uid string) (*slot, error) {
	if len(uid) > maxUID {
		return nil, fault.Invalid("a channel's uid has at most %d bytes", maxUID)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.bySite[clientID][uid]
	if s == nil {
		if len(t.bySite[clientID]) >= maxChannels && !t.evict(clientID) {
			return nil, fault.Wait(0, "this site has too many channels in use; delete one first")
		}
		if t.bySite[clientID] == nil {
			t.bySite[clientID] = map[string]*slot{}
		}
		s = &slot{channel: new(channel), clientID: clientID, uid: uid}
		s.expiry = time.AfterFunc(maxIdle, func() { t.expire(s) })
		t.bySite[clientID][uid] = s
	}
	s.users++
	return s, nil
}

// evict drops the site's channel that has been idle longest. The npm client never
// deletes a channel under Node, so a site that restarts often would otherwise lock itself out.
func (t *channels) evict(clientID string) bool {
	var oldest *slot
	for _, s := range t.bySite[clientID] {
		if s.users == 0 && (oldest == nil || s.idleSince.Before(oldest.idleSince)) {
			oldest = s
		}
	}
	if oldest != nil {
		t.drop(oldest)
	}
	return oldest != nil
}

func (t *channels) release(s *slot) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if s.users--; s.users == 0 && t.holds(s) {
		s.idleSince = time.Now()
		s.expiry.Reset(maxIdle)
	}
}

func (t *channels) expire(s *slot) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if s.users == 0 && time.Since(s.idleSince) >= maxIdle {
		t.drop(s)
	}
}

func (t *channels) delete(s *slot) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.drop(s)
}

// holds is false once a channel is dropped, even if another has taken its uid.
func (t *channels) holds(s *slot) bool { return t.bySite[s.clientID][s.uid] == s }

func (t *channels) drop(s *slot) {
	if !t.holds(s) {
		return
	}
	s.expiry.Stop()
	s.close()
	if delete(t.bySite[s.clientID], s.uid); len(t.bySite[s.clientID]) == 0 {
		delete(t.bySite, s.clientID)
	}
}
