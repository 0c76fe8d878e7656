package version

import "testing"

func TestTheMostExactVersionIsShown(t *testing.T) {
	for _, c := range []struct{ linker, module, want string }{
		{"", "", base},
		{"", "(devel)", base},
		{"", "v1.2.3", "1.2.3"},
		{"", "v1.2.4-0.20260102030405-0123456789ab", "1.2.4-0.20260102030405-0123456789ab"},
		{"", "v0.0.0-20260102030405-0123456789ab", base + "+20260102030405-0123456789ab"},
		{"", "v0.0.0-20260102030405-0123456789ab+dirty", base + "+20260102030405-0123456789ab.dirty"},
		{"2.0.0-rc.1", "v1.2.3", "2.0.0-rc.1"},
	} {
		if got := choose(c.linker, c.module); got != c.want {
			t.Errorf("choose(%q, %q) is %q, want %q", c.linker, c.module, got, c.want)
		}
	}
}
