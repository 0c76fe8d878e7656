package testkit

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Values of userAccountControl.
const (
	enabledWithPassword     = "512"
	enabledWithoutPassword  = "544"
	disabledWithoutPassword = "546"
)

// StartSamba starts an Active Directory domain controller with no people, until
// the test ends. That takes several seconds, so share it between subtests.
//
// Samba's ports are fixed, so it needs root and a loopback address of its own.
func StartSamba(t testing.TB) *Directory {
	t.Helper()
	samba, tool := Need(t, "samba"), Need(t, "samba-tool")
	if os.Geteuid() != 0 {
		must(t, fmt.Errorf("without root, Samba counts as %w", errMissing))
	}
	// The folder holds Unix sockets, whose paths must be shorter than a test's folder may be.
	dir, err := os.MkdirTemp("", "postern-samba-")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	host := fmt.Sprintf("127.%d.%d.%d", 1+rand.IntN(254), rand.IntN(256), 1+rand.IntN(254))
	certificate := NewCertificate(t, host)

	args := []string{
		"domain", "provision", "--targetdir=" + dir, "--configfile=" + WriteFile(t, "smb.conf", ""), "--server-role=dc", "--dns-backend=NONE",
		"--realm=CORP.EXAMPLE", "--domain=CORP", "--host-name=dc", "--host-ip=" + host, "--adminpass=" + directoryPassword,
	}
	for _, option := range []string{
		"interfaces=" + host + "/8", "bind interfaces only=yes", "server services=ldap",
		"pid directory=" + dir, "ncalrpc dir=" + filepath.Join(dir, "rpc"), "log file=" + filepath.Join(dir, "log"),
		"tls certfile=" + certificate.CertFile, "tls keyfile=" + certificate.KeyFile, "tls cafile=" + certificate.CAFile,
	} {
		args = append(args, "--option="+option)
	}
	must(t, run(exec.Command(tool, args...)))
	process, err := Start(exec.Command(samba, "-i", "-M", "single", "-s", filepath.Join(dir, "etc", "smb.conf")), Accepts(host+":636"))
	must(t, err)
	t.Cleanup(func() { _ = process.Stop(os.Kill) })

	d := &Directory{t: t, URL: "ldap://" + host, SecureURL: "ldaps://" + host, CAFile: certificate.CAFile, ActiveDirectory: true}
	d.open("Administrator@corp.example", certificate.Client)
	var password []byte // Active Directory takes it quoted, in UTF-16.
	for _, ascii := range []byte(`"` + d.BindPassword + `"`) {
		password = append(password, ascii, 0)
	}
	d.BindDN = d.Add("cn=postern,cn=Users,"+d.BaseDN, Attributes{
		"objectClass": {"user"}, "sAMAccountName": {"postern"}, "unicodePwd": {string(password)}, "userAccountControl": {enabledWithPassword},
	})
	return d
}
