package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"sync"

	"github.com/postern-id/postern/internal/testkit"
)

const trustedSecret = "the-trusted-secret-of-the-benchmark"

// site is one deployment: a database, a mail sink and the binary.
type site struct {
	binary           string
	env              []string
	public, internal string
	devices          []device
	asClient         string // The header line with an OAuth client's credentials.
	postgres         *testkit.Postgres
	sink             *testkit.SMTP
	mailboxes        sync.Map // From an address to the channel that waits for its code.

	server   *testkit.Process
	settings []string
	log      *os.File
}

func newSite(ctx context.Context, o options, name, dir string) (_ *site, err error) {
	s := &site{binary: o.binary, public: testkit.FreeAddress(), internal: testkit.FreeAddress()}
	defer func() {
		if err != nil {
			s.close()
		}
	}()
	var url string
	switch name {
	case "sqlite":
	case "postgres":
		// The buffers hold the data, as those of a server that is sized for it do.
		if s.postgres, err = testkit.StartPostgres("fsync=on", "shared_buffers=1GB", "max_wal_size=4GB"); err != nil {
			return nil, err
		}
		if url, err = s.postgres.NewDatabase(); err != nil {
			return nil, err
		}
	default:
		return nil, errors.New(`the databases are "postgres" and "sqlite"`)
	}
	if s.sink, err = testkit.NewSMTP(testkit.SMTPOptions{}, s.receive); err != nil {
		return nil, err
	}
	const plenty = "1000000000/1h"
	s.env = []string{
		"POSTERN_DATA_DIR=" + dir, "POSTERN_DATABASE_URL=" + url, "POSTERN_SECRETS_TRUSTED=" + trustedSecret,
		"POSTERN_LISTEN_PUBLIC=" + s.public, "POSTERN_LISTEN_INTERNAL=" + s.internal,
		"POSTERN_MAIL_HOST=" + s.sink.Host, "POSTERN_MAIL_PORT=" + strconv.Itoa(s.sink.Port),
		"POSTERN_MAIL_TLS=none", "POSTERN_MAIL_FROM=signin@postern.example",
		"POSTERN_LIMITS_CLIENT_CODES=" + plenty, "POSTERN_LIMITS_CLIENT_GUESSES=" + plenty, "POSTERN_LIMITS_TOTAL_MAILS=" + plenty,
	}
	if err := s.seed(ctx, o.devices); err != nil {
		return nil, fmt.Errorf("seeding: %w", err)
	}
	s.log, err = os.Create(filepath.Join(dir, "log"))
	return s, err
}

func (s *site) receive(mail testkit.Mail) {
	if waiting, ok := s.mailboxes.LoadAndDelete(mail.To); ok {
		waiting.(chan string) <- mail.Code()
	}
}

// serve has the binary running with the given further settings.
func (s *site) serve(settings []string) (err error) {
	if s.server != nil {
		if slices.Equal(settings, s.settings) {
			return nil
		}
		if err := s.server.Stop(os.Interrupt); err != nil {
			return err
		}
	}
	cmd := exec.Command(s.binary, "serve")
	cmd.Env, cmd.Stderr, s.settings = slices.Concat(s.env, settings), s.log, settings
	s.server, err = testkit.Start(cmd, testkit.Accepts(s.internal))
	return err
}

// memory returns, in MiB, the most that the server has had resident since it
// was last asked, and its heap in use. The first needs Linux.
func (s *site) memory() (resident, heap float64, err error) {
	proc := "/proc/" + strconv.Itoa(s.server.PID())
	if status, err := os.ReadFile(proc + "/status"); err == nil {
		resident, _ = strconv.ParseFloat(string(bytes.TrimSpace(between(status, "VmHWM:", 'k'))), 64)
		_ = os.WriteFile(proc+"/clear_refs", []byte("5"), 0) // Resets the mark. Without that it only errs on the high side.
	}
	heap, err = s.metric("go_memstats_heap_inuse_bytes")
	return resident / (1 << 10), heap / (1 << 20), err
}

func (s *site) metric(name string) (float64, error) {
	request, err := http.NewRequest(http.MethodGet, "http://"+s.internal+"/metrics", nil)
	if err != nil {
		return 0, err
	}
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	metrics, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err
	}
	return strconv.ParseFloat(string(between(metrics, "\n"+name+" ", '\n')), 64)
}

func (s *site) close() {
	if s.server != nil {
		_ = s.server.Stop(os.Interrupt)
	}
	if s.sink != nil {
		s.sink.Stop()
	}
	if s.postgres != nil {
		s.postgres.Close()
	}
	_ = s.log.Close()
}
