package mailer

import (
	"encoding/binary"
	"errors"
	"strings"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
)

// maxLanguages is how many bytes of an Accept-Language header are kept.
const maxLanguages = 128

const timeSize = 8

// letter is what a row of the outbox holds, sealed.
type letter struct {
	queuedAt  time.Time
	to, code  string
	languages string
}

// seal puts the languages last, because only they may contain the separator.
func (l letter) seal(key *secrets.Key) []byte {
	if len(l.languages) > maxLanguages {
		l.languages = l.languages[:strings.LastIndexByte(l.languages[:maxLanguages], ',')+1]
	}
	plain := binary.BigEndian.AppendUint64(nil, uint64(l.queuedAt.UnixMilli()))
	return key.Seal(append(plain, l.to+"\n"+l.code+"\n"+l.languages...))
}

func openLetter(key *secrets.Key, sealed []byte) (letter, error) {
	plain, err := key.Open(sealed)
	if err != nil || len(plain) < timeSize {
		return letter{}, errors.New("the row in the outbox is damaged, or was sealed with another key")
	}
	l := letter{queuedAt: database.Time(int64(binary.BigEndian.Uint64(plain)))} //nolint:gosec // It was an int64.
	var rest string
	l.to, rest, _ = strings.Cut(string(plain[timeSize:]), "\n")
	l.code, l.languages, _ = strings.Cut(rest, "\n")
	return l, nil
}
