//go:build !linux

package testkit

import "os/exec"

func dieWithParent(*exec.Cmd) {}

func unprivileged(dir, program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	return cmd
}
