package console

import (
	"fmt"

	"github.com/postern-id/postern/admin"
)

// percent is a length in percent. A chart that is drawn in percent fits any width, while its text keeps its size.
type percent float64

func percentOf(part, whole int) percent { return 100 * percent(part) / percent(whole) }

func (p percent) String() string { return fmt.Sprintf("%.2f%%", float64(p)) }

// chart has a column for each day, with its refusals on top of its sign-ins.
type chart struct {
	SignIns, Refusals int
	Today             admin.Day
	Gridlines         []gridline
	Columns           []column
}

// gridline is a line across the chart.
type gridline struct {
	Y     percent
	Count int
}

type column struct {
	admin.Day
	X, Middle, Width  percent
	Admitted, Refused bar
	// Labelled columns have their date under them. A narrow screen leaves out the Minor ones.
	Labelled, Minor bool
}

type bar struct{ Y, Height percent }

// gridIntervals is how many spaces lie between the gridlines.
const gridIntervals = 4

func newChart(days []admin.Day) (c chart) {
	busiest := 0
	for _, d := range days {
		c.SignIns, c.Refusals, c.Today = c.SignIns+d.SignIns, c.Refusals+d.Refusals, d
		busiest = max(busiest, d.SignIns+d.Refusals)
	}
	step := roundStep(busiest)
	top := gridIntervals * step
	for count := 0; count <= top; count += step {
		c.Gridlines = append(c.Gridlines, gridline{percentOf(top-count, top), count})
	}
	slot := percentOf(1, len(days))
	for i, d := range days {
		left, back := slot*percent(i), len(days)-1-i
		c.Columns = append(c.Columns, column{
			Day: d, X: left + slot*0.17, Middle: left + slot/2, Width: slot * 0.66,
			Admitted: bar{percentOf(top-d.SignIns, top), percentOf(d.SignIns, top)},
			Refused:  bar{percentOf(top-d.SignIns-d.Refusals, top), percentOf(d.Refusals, top)},
			Labelled: back%7 == 0, Minor: back%14 != 0,
		})
	}
	return c
}

// roundStep returns the least round distance between gridlines that leaves room for a count.
func roundStep(count int) int {
	for power := 1; ; power *= 10 {
		for _, digit := range []int{1, 2, 3, 5} {
			if gridIntervals*digit*power >= count {
				return digit * power
			}
		}
	}
}
