package handlers

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/postern-id/postern/internal/textfile"
)

// certificate follows its files, so that a renewal needs no restart.
type certificate struct {
	files TLS
	log   *slog.Logger

	mu      sync.Mutex
	current *tls.Certificate
	stamps  [2]time.Time
}

// config returns nil if no files are named.
func (t TLS) config(listener string, log *slog.Logger) (*tls.Config, error) {
	if t == (TLS{}) {
		return nil, nil
	}
	c := &certificate{files: t, log: log, stamps: t.stamps()}
	if err := c.load(); err != nil {
		return nil, fmt.Errorf("%s_tls: %w", listener, err)
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: c.get}, nil
}

// stamps returns when each file last changed.
func (t TLS) stamps() (stamps [2]time.Time) {
	for i, path := range []string{t.CertFile, t.KeyFile} {
		if info, err := os.Stat(path); err == nil {
			stamps[i] = info.ModTime()
		}
	}
	return stamps
}

func (c *certificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	stamps := c.files.stamps()
	c.mu.Lock()
	defer c.mu.Unlock()
	if stamps != c.stamps {
		c.stamps = stamps
		if err := c.load(); err != nil {
			c.log.Warn("the changed certificate cannot be used, so the old one stays", "file", c.files.CertFile, "error", err)
		}
	}
	return c.current, nil
}

func (c *certificate) load() error {
	chain, chainErr := textfile.Read(c.files.CertFile)
	key, keyErr := textfile.Read(c.files.KeyFile)
	if err := errors.Join(chainErr, keyErr); err != nil {
		return err
	}
	pair, err := tls.X509KeyPair([]byte(chain), []byte(key))
	if err == nil {
		c.current = &pair
	}
	return err
}
