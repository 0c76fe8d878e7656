package pages

import (
	"fmt"

	"github.com/postern-id/postern/admin"
)

// share is a length in percent. A chart that is drawn in shares fits any width, while its text keeps its size.
type share float64

func shareOf(part, whole int) share { return 100 * share(part) / share(whole) }

func (s share) String() string { return fmt.Sprintf("%.2f%%", float64(s)) }

// chart has a column for each day, with its refusals on top of its sign-ins.
type chart struct {
	SignIns, Refusals int
	Today             admin.Day
	Rules             []rule
	Columns           []column
}

// rule is a line across the chart.
type rule struct {
	Y     share
	Count int
}

type column struct {
	admin.Day
	X, Middle, Width  share
	Admitted, Refused bar
	// Labelled columns have their date under them. A narrow screen leaves out the Minor ones.
	Labelled, Minor bool
}

type bar struct{ Y, Height share }

// gaps is how many spaces lie between the rules.
const gaps = 4

func newChart(days []admin.Day) (c chart) {
	busiest := 0
	for _, d := range days {
		c.SignIns, c.Refusals, c.Today = c.SignIns+d.SignIns, c.Refusals+d.Refusals, d
		busiest = max(busiest, d.SignIns+d.Refusals)
	}
	step := roundStep(busiest)
	top := gaps * step
	for count := 0; count <= top; count += step {
		c.Rules = append(c.Rules, rule{shareOf(top-count, top), count})
	}
	slot := shareOf(1, len(days))
	for i, d := range days {
		left, back := slot*share(i), len(days)-1-i
		c.Columns = append(c.Columns, column{
			Day: d, X: left + slot*0.17, Middle: left + slot/2, Width: slot * 0.66,
			Admitted: bar{shareOf(top-d.SignIns, top), shareOf(d.SignIns, top)},
			Refused:  bar{shareOf(top-d.SignIns-d.Refusals, top), shareOf(d.Refusals, top)},
			Labelled: back%7 == 0, Minor: back%14 != 0,
		})
	}
	return c
}

// roundStep returns the least round distance between rules that leaves room for a count.
func roundStep(count int) int {
	for power := 1; ; power *= 10 {
		for _, digit := range []int{1, 2, 3, 5} {
			if gaps*digit*power >= count {
				return digit * power
			}
		}
	}
}
