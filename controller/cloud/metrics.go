package cloud

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Why a building was turned away.
const (
	refusedToken = "token"
	refusedFull  = "full"
	refusedFrame = "frame"
	refusedQuota = "quota"
)

// metrics are totals over all buildings: a series for each would publish its send times.
type metrics struct {
	registry       *prometheus.Registry
	sessions       prometheus.Gauge
	evaluations    prometheus.Histogram
	received, sent prometheus.Counter
	refusals       *prometheus.CounterVec
}

func newMetrics() *metrics {
	const prefix = "hvacbridge_cloud_"
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	m := &metrics{
		registry: registry,
		sessions: with.NewGauge(prometheus.GaugeOpts{Name: prefix + "sessions", Help: "Buildings connected now."}),
		evaluations: with.NewHistogram(prometheus.HistogramOpts{
			Name: prefix + "evaluation_seconds", Help: "Time to answer a request.",
			Buckets: prometheus.ExponentialBuckets(25e-6, 4, 10),
		}),
		received: with.NewCounter(prometheus.CounterOpts{
			Name: prefix + "received_bytes_total", Help: "Bytes of frames from buildings.",
		}),
		sent: with.NewCounter(prometheus.CounterOpts{
			Name: prefix + "sent_bytes_total", Help: "Bytes of frames to buildings.",
		}),
		refusals: with.NewCounterVec(prometheus.CounterOpts{Name: prefix + "refusals_total",
			Help: "Connections turned away."}, []string{"reason"}),
	}
	for _, reason := range []string{refusedToken, refusedFull, refusedFrame, refusedQuota} {
		m.refusals.WithLabelValues(reason)
	}
	return m
}

func (m *metrics) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}
