package accounts

import (
	"sync/atomic"
	"testing"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/testkit"
)

func TestHashQueueRunsTwoAndTurnsAwayTheOverflow(t *testing.T) {
	const fitting, overflow = hashesAtOnce + hashesWaiting, 5
	queue, release, results := NewHashQueue(), make(chan struct{}), make(chan error)
	var started atomic.Int32
	for range fitting + overflow {
		go func() {
			results <- queue.Do(t.Context(), func() error {
				started.Add(1)
				<-release
				return nil
			})
		}()
	}
	for range overflow {
		if err := <-results; fault.CodeOf(err) != fault.Unavailable {
			t.Errorf("the overflow got %v", err)
		}
	}
	testkit.Eventually(t, "exactly two to run", func() bool { return started.Load() == 2 })
	close(release)
	for range fitting {
		if err := <-results; err != nil {
			t.Error(err)
		}
	}
}
