package approvals

import (
	"slices"
	"testing"
)

func TestRuleOfStates(t *testing.T) {
	for _, c := range []struct {
		from, towards Result
		overdue       bool
		want          []Result
	}{
		{Sent, Got, false, []Result{Got}},
		{Got, Got, false, nil},
		{Sent, Yes, false, []Result{Got, Yes}},
		{Got, No, false, []Result{No}},
		{Sent, Aborted, false, []Result{Aborted}},
		{Sent, Failed, false, []Result{Failed}},
		{Got, Expired, false, nil},
		{Got, Yes, true, []Result{Expired}},
		{Sent, Aborted, true, []Result{Expired}},
	} {
		if got := steps(c.from, c.towards, c.overdue); !slices.Equal(got, c.want) {
			t.Errorf("%+v gives %v", c, got)
		}
		for _, final := range []Result{Yes, No, Expired, Aborted, Failed} {
			if got := steps(final, c.towards, c.overdue); got != nil {
				t.Errorf("%s moves on to %v", final, got)
			}
		}
	}
}
