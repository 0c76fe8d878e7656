package console

import (
	"context"
	"net/url"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/mailer"
	"github.com/postern-id/postern/seats"
)

// How much the overview shows.
const (
	chartDays    = 30
	queueShown   = 5
	recentEvents = 5
)

type overviewView struct {
	pageState
	Seats  seatsView
	Chart  chart
	Health admin.Health
	Queue  []mailer.Queued
	Events []eventView
}

type seatsView struct{ seats.Usage }

func (s seatsView) Used() int        { return s.Accounts + s.Holds }
func (s seatsView) Free() int        { return max(0, s.Limit-s.Used()) }
func (s seatsView) Percent() percent { return percentOf(min(s.Used(), s.Limit), s.Limit) }

var overviewPage = newPage[overviewView]("overview")

func (k console) mountOverview(routes gin.IRouter) {
	routes.GET("", k.get(k.overview))
	routes.POST("/seats", k.post(k.setSeatLimit, k.overview))
}

func (k console) overview(c *gin.Context, state pageState) error {
	ctx, view := c.Request.Context(), overviewView{pageState: state}
	days, err := k.admin.Activity(ctx, chartDays)
	if err != nil {
		return err
	}
	view.Chart = newChart(days)
	if view.Seats.Usage, err = k.admin.Seats(ctx); err != nil {
		return err
	}
	if view.Events, err = k.events(ctx, "", "", "", recentEvents); err != nil {
		return err
	}
	if view.Health, err = k.admin.Health(ctx); err != nil {
		return err
	}
	if view.Queue, err = k.admin.MailQueue(ctx, "", queueShown); err != nil {
		return err
	}
	return overviewPage.Show(k.Site, c, k.frame(c, state, "overview"), view)
}

// setSeatLimit takes an empty field as going back to the setting.
func (k console) setSeatLimit(ctx context.Context, _ *gin.Context, form url.Values) (string, error) {
	var limit *int
	if typed := strings.TrimSpace(form.Get("limit")); typed != "" {
		count, err := strconv.ParseInt(typed, 10, 32)
		if err != nil {
			return "", fault.Invalid("the limit must be a whole number of up to nine digits, or 0 for no limit")
		}
		limit = new(int(count))
	}
	_, err := k.admin.SetSeatLimit(ctx, limit)
	return consolePath + "?done=limit", err
}
