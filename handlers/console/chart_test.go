package console

import (
	"testing"

	"github.com/postern-id/postern/admin"
)

func TestChartStacksRefusalsOnSignInsUnderARoundTop(t *testing.T) {
	for _, test := range []struct {
		day               admin.Day
		top               int
		admitted, refused bar
	}{
		{admin.Day{}, 4, bar{100, 0}, bar{100, 0}},
		{admin.Day{SignIns: 3, Refusals: 1}, 4, bar{25, 75}, bar{0, 25}},
		{admin.Day{SignIns: 4, Refusals: 1}, 8, bar{50, 50}, bar{37.5, 12.5}},
		{admin.Day{SignIns: 100_000, Refusals: 50_000}, 200_000, bar{50, 50}, bar{25, 25}},
	} {
		c := newChart([]admin.Day{{}, test.day})
		if top, got := c.Gridlines[gridIntervals], c.Columns[1]; top != (gridline{0, test.top}) || got.Admitted != test.admitted || got.Refused != test.refused {
			t.Errorf("%+v is drawn as %v and %v under %v", test.day, got.Admitted, got.Refused, top)
		}
	}
}
