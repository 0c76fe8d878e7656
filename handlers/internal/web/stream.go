package web

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"
)

const (
	heartbeat = 20 * time.Second
	// stall is how long a reader may hold up one write before its stream is cut.
	stall = 10 * time.Second
)

type stoppingKey struct{}

// WithStopping returns the context for a server's requests, whose streams end when stopping is closed.
func WithStopping(ctx context.Context, stopping <-chan struct{}) context.Context {
	return context.WithValue(ctx, stoppingKey{}, stopping)
}

// Stream is a response of server-sent events.
type Stream struct {
	c       *gin.Context
	control *http.ResponseController
}

// OpenStream begins the response. An error after that cannot be written, so the handler just returns.
func OpenStream(c *gin.Context) *Stream {
	c.Header("Content-Type", "text/event-stream")
	c.Header("X-Accel-Buffering", "no") // For nginx.
	s := &Stream{c, http.NewResponseController(c.Writer)}
	_ = s.write(nil) // A client that has gone shows at the next write or Wait.
	return s
}

// Send writes one event, whose data is a single line. A negative id or an empty name is left out.
func (s *Stream) Send(id int64, event string, data []byte) error {
	var text []byte
	if id >= 0 {
		text = fmt.Appendf(text, "id: %d\n", id)
	}
	if event != "" {
		text = fmt.Appendf(text, "event: %s\n", event)
	}
	return s.write(fmt.Appendf(text, "data: %s\n\n", data))
}

// Wait keeps the stream alive until ready receives. It reports false if the client has gone or the server is stopping.
func (s *Stream) Wait(ready <-chan struct{}) bool {
	ctx := s.c.Request.Context()
	stopping, _ := ctx.Value(stoppingKey{}).(<-chan struct{})
	for {
		select {
		case <-ready:
			return true
		case <-time.After(heartbeat):
			if s.write([]byte(":\n\n")) == nil {
				continue
			}
		case <-ctx.Done():
		case <-stopping:
		}
		return false
	}
}

// Mirror sends some state at once, and again whenever ready receives and it has changed, until it cannot be read or sent.
func (s *Stream) Mirror(event string, ready <-chan struct{}, read func() ([]byte, error)) {
	for last := []byte(nil); ; {
		state, err := read()
		if err == nil && !bytes.Equal(state, last) {
			err = s.Send(-1, event, state)
		}
		if last = state; err != nil || !s.Wait(ready) {
			return
		}
	}
}

func (s *Stream) write(text []byte) error {
	// Over HTTP/2 a deadline that passes ends the stream, so none is left standing.
	defer func() { _ = s.control.SetWriteDeadline(time.Time{}) }()
	_ = s.control.SetWriteDeadline(time.Now().Add(stall))
	if _, err := s.c.Writer.Write(text); err != nil {
		return err
	}
	return s.control.Flush()
}
