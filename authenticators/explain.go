package authenticators

import (
	"crypto/x509"
	"errors"
	"fmt"

	"github.com/go-ldap/ldap/v3"
)

const (
	checkScheme = "check that the scheme in ldap.url fits the port (ldap:// for 389, ldaps:// for 636)"
	needsTLS    = "the server demands encryption; turn off ldap.allow_plaintext, or use ldaps:// in ldap.url"
)

var errSizeLimit = errors.New("the directory cut a search short; raise the size limit of the account in ldap.bind_dn to 500 or more")

func explainHandshake(err error) error {
	advice := "the TLS handshake failed; " + checkScheme
	if _, ok := errors.AsType[x509.UnknownAuthorityError](err); ok {
		advice = "the server's certificate is from an unknown authority; put that authority's certificate in ldap.ca_file"
	} else if _, ok := errors.AsType[x509.HostnameError](err); ok {
		advice = "the server's certificate is for another host name; use a name that it lists in ldap.url"
	} else if _, ok := errors.AsType[x509.CertificateInvalidError](err); ok {
		advice = "the certificate of the server in ldap.url is not valid; renew it, or check this machine's clock"
	}
	return fmt.Errorf("%s: %w", advice, err)
}

func explainBind(err error) error {
	advice := "the server refuses the bind; check ldap.bind_dn and ldap.bind_password"
	switch resultCode(err) {
	case ldap.LDAPResultStrongAuthRequired, ldap.LDAPResultConfidentialityRequired:
		advice = needsTLS
	case ldap.LDAPResultBusy, ldap.LDAPResultUnavailable:
		advice = "the server in ldap.url is not ready"
	case ldap.ErrorNetwork:
		advice = "no answer to the bind; " + checkScheme
	}
	return fmt.Errorf("%s: %w", advice, err)
}

func explainSearch(err error, q query) error {
	advice := "the search failed; check the server in ldap.url"
	switch resultCode(err) {
	case ldap.LDAPResultNoSuchObject, ldap.LDAPResultInvalidDNSyntax, ldap.LDAPResultReferral:
		advice = fmt.Sprintf("the server has no %q, or hides it from ldap.bind_dn; check %s", q.base, q.setting)
	case ldap.LDAPResultOperationsError, ldap.LDAPResultInsufficientAccessRights, ldap.LDAPResultInappropriateAuthentication:
		advice = "the server refuses the search; set ldap.bind_dn to an account that may read " + q.setting
	case ldap.LDAPResultStrongAuthRequired, ldap.LDAPResultConfidentialityRequired:
		advice = needsTLS
	case ldap.LDAPResultAdminLimitExceeded, ldap.LDAPResultTimeLimitExceeded:
		advice = "the server gave up on the search; index the attributes in ldap.mail_attributes and ldap.id_attribute"
	}
	return fmt.Errorf("%s: %w", advice, err)
}

// resultCode returns the server's code, or ErrorNetwork if the server gave none.
func resultCode(err error) uint16 {
	if failure, ok := errors.AsType[*ldap.Error](err); ok {
		return failure.ResultCode
	}
	return ldap.ErrorNetwork
}
