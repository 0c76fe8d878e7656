package secrets

import (
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"hash"
	"sync"

	"golang.org/x/crypto/chacha20poly1305"
)

// Key signs and seals for one purpose. It is safe for concurrent use.
type Key struct {
	macs sync.Pool // Keying an HMAC costs more than using it.
	aead cipher.AEAD
}

// NewKey returns the key that the given secret material stands for.
func NewKey(material []byte) *Key {
	expand := func(use string) []byte {
		mac := hmac.New(sha256.New, material)
		mac.Write([]byte(use))
		return mac.Sum(nil)
	}
	aead, err := chacha20poly1305.NewX(expand("seal"))
	if err != nil {
		panic(err) // Only a key of the wrong size fails, and a SHA-256 sum has the right one.
	}
	macKey := expand("sum")
	return &Key{aead: aead, macs: sync.Pool{New: func() any { return hmac.New(sha256.New, macKey) }}}
}

// Derive returns an independent key for the named purpose.
func (k *Key) Derive(purpose string) *Key {
	return NewKey(k.Sum([]byte("derive " + purpose)))
}

// Sum returns the 32-byte keyed hash of the message.
func (k *Key) Sum(message []byte) []byte {
	mac := k.macs.Get().(hash.Hash)
	defer k.macs.Put(mac)
	mac.Reset()
	mac.Write(message)
	return mac.Sum(nil)
}

// Seal encrypts and authenticates plain.
func (k *Key) Seal(plain []byte) []byte {
	nonce := make([]byte, k.aead.NonceSize(), k.aead.NonceSize()+len(plain)+k.aead.Overhead())
	rand.Read(nonce)
	return k.aead.Seal(nonce, nonce, plain, nil)
}

// Open returns what Seal was given, or an error if another key sealed it or it was altered.
func (k *Key) Open(sealed []byte) ([]byte, error) {
	size := k.aead.NonceSize()
	if len(sealed) < size {
		return nil, errors.New("the sealed value is cut short")
	}
	return k.aead.Open(nil, sealed[:size], sealed[size:], nil)
}
