// Package trust decides which certificates Postern accepts from the servers that it calls.
package trust

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"

	"github.com/postern-id/postern/internal/textfile"
)

// Config returns a TLS client configuration that trusts only the authorities
// in caFile or, if that is empty, the system's. The file holds PEM, or one
// certificate in DER as Windows exports it.
func Config(caFile string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if caFile == "" {
		return config, nil
	}
	config.RootCAs = x509.NewCertPool()
	if text, err := textfile.Read(caFile); err == nil && config.RootCAs.AppendCertsFromPEM([]byte(text)) {
		return config, nil
	}
	raw, err := os.ReadFile(caFile) //nolint:gosec // The operator names the file.
	if err != nil {
		return nil, err
	}
	certificate, err := x509.ParseCertificate(raw)
	if err != nil {
		return nil, fmt.Errorf("%s holds no certificate in PEM or DER form", caFile)
	}
	config.RootCAs.AddCert(certificate)
	return config, nil
}
