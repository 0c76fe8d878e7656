package harness

import "github.com/postern-id/postern/internal/testkit"

// DirectorySettings are the four basic settings for a directory, and its private authority.
func DirectorySettings(d *testkit.Directory, more ...string) []string {
	return append([]string{
		"ldap.url=" + d.URL, "ldap.bind_dn=" + d.BindDN, "ldap.bind_password=" + d.BindPassword, "ldap.base_dn=" + d.BaseDN,
		"ldap.ca_file=" + d.CAFile,
	}, more...)
}
