package oauth

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"strings"

	"github.com/go-jose/go-jose/v4"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/label"
)

const minRSABits = 2048

// EncryptionKey is the public key that a client's ID tokens are encrypted to.
type EncryptionKey struct {
	ID string `json:"kid"`
	// Key is PEM in a string, or a JWK.
	Key        json.RawMessage        `json:"key"`
	Algorithm  jose.KeyAlgorithm      `json:"alg"`
	Encryption jose.ContentEncryption `json:"enc"`
}

// encrypt nests a signed JWT in a JWE.
func (k *EncryptionKey) encrypt(signed string) (string, error) {
	if k.ID == "" || k.Key == nil || k.Algorithm == "" || k.Encryption == "" {
		return "", fault.Invalid("public_key needs kid, key, alg and enc")
	}
	if _, err := label.Clean("public_key.kid", k.ID, maxName); err != nil {
		return "", err
	}
	key := k.parse()
	if rsaKey, isRSA := key.(*rsa.PublicKey); isRSA && (rsaKey.N.BitLen() < minRSABits || rsaKey.N.BitLen() > 4*minRSABits) {
		return "", fault.Invalid("public_key.key must have %d to %d bits", minRSABits, 4*minRSABits)
	} else if _, isEC := key.(*ecdsa.PublicKey); !isRSA && !isEC {
		return "", fault.Invalid("public_key.key must be an RSA or EC public key, in PEM or as a JWK")
	}
	encrypter, err := jose.NewEncrypter(k.Encryption, jose.Recipient{Algorithm: k.Algorithm, Key: key, KeyID: k.ID},
		new(jose.EncrypterOptions).WithContentType("JWT"))
	var encrypted *jose.JSONWebEncryption
	if err == nil {
		encrypted, err = encrypter.Encrypt([]byte(signed))
	}
	if err != nil {
		return "", fault.Invalid("public_key.alg and public_key.enc do not work with this key; for RSA, use RSA-OAEP-256 and A256GCM")
	}
	return encrypted.CompactSerialize()
}

// parse returns nil for what is no key.
func (k *EncryptionKey) parse() crypto.PublicKey {
	text := string(k.Key)
	_ = json.Unmarshal(k.Key, &text) // If it is no string, it may be a JWK as it stands.
	block, _ := pem.Decode([]byte(strings.TrimSpace(text)))
	if block == nil {
		var jwk jose.JSONWebKey
		_ = jwk.UnmarshalJSON([]byte(text))
		return jwk.Key
	}
	if key, err := x509.ParsePKIXPublicKey(block.Bytes); err == nil {
		return key
	}
	if key, err := x509.ParsePKCS1PublicKey(block.Bytes); err == nil {
		return key
	}
	if certificate, err := x509.ParseCertificate(block.Bytes); err == nil {
		return certificate.PublicKey
	}
	return nil
}
