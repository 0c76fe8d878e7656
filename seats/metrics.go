package seats

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/postern-id/postern/internal/database"
)

var (
	usedMetric  = prometheus.NewDesc("postern_seats_used", "Seats in use, by accounts and by holds.", []string{"by"}, nil)
	limitMetric = prometheus.NewDesc("postern_seats_limit", "The quota of seats; 0 is none.", nil, nil)
)

// Describe makes a Quota a prometheus.Collector.
func (q *Quota) Describe(out chan<- *prometheus.Desc) {
	out <- usedMetric
	out <- limitMetric
}

// Collect reports nothing while the database is down, so that the other metrics can still be scraped.
func (q *Quota) Collect(out chan<- prometheus.Metric) {
	usage, err := database.Read(context.Background(), q.db, q.Usage)
	if err != nil {
		return
	}
	out <- prometheus.MustNewConstMetric(usedMetric, prometheus.GaugeValue, float64(usage.Accounts), "accounts")
	out <- prometheus.MustNewConstMetric(usedMetric, prometheus.GaugeValue, float64(usage.Holds), "holds")
	out <- prometheus.MustNewConstMetric(limitMetric, prometheus.GaugeValue, float64(usage.Limit))
}
