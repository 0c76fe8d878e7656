package site

import (
	"cmp"
	"slices"

	"github.com/postern-id/postern/tokens"
)

// DeviceView is a device as a page lists it. Current marks this browser.
type DeviceView struct {
	ID, Name, Since, LastUsed string
	Current                   bool
}

// DeviceViews lists this browser first, and then the others by their last use.
func (s *Site) DeviceViews(devices []tokens.Device, who tokens.Identity) []DeviceView {
	slices.SortStableFunc(devices, func(a, b tokens.Device) int { return b.LastUsedAt.Compare(a.LastUsedAt) })
	var list []DeviceView
	for _, d := range devices {
		view := DeviceView{d.ID, cmp.Or(d.Name, "Unnamed device"), Date(d.CreatedAt), Ago(s.deps.Clock().Sub(d.LastUsedAt)), d.ID == who.DeviceID}
		if view.Current {
			list = slices.Insert(list, 0, view)
		} else {
			list = append(list, view)
		}
	}
	return list
}
