// Package metrics counts what one server does, for Prometheus and for its log.
package metrics

import (
	"log/slog"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/gorilla/mux"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
)

// Metrics has a registry of its own, so that servers can share a process.
type Metrics struct {
	registry *prometheus.Registry
	logger   *slog.Logger
	requests *prometheus.HistogramVec

	accepted, duplicates prometheus.Counter
	allowed, refused     prometheus.Counter
}

// New returns the metrics of the server around account.
func New(account *engine.Engine, logger *slog.Logger) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)

	gauge := func(name, help string, read func(engine.Counts) int) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() (value float64) {
			_ = account.View(func(v *engine.View) error { // Only the callback could fail.
				value = float64(read(v.Counts()))
				return nil
			})
			return value
		})
	}
	gauge("quota_users", "Users in the account.", func(c engine.Counts) int { return c.Users })
	gauge("quota_quotas", "Quotas in the account.", func(c engine.Counts) int { return c.Quotas })
	gauge("quota_active_blocks",
		"Blocks in force, one for each quota, user and cycle.", func(c engine.Counts) int { return c.Blocks })
	gauge("quota_pending_deliveries",
		"Messages that have yet to reach a receiver.", func(c engine.Counts) int { return c.Deliveries })

	usage := add.NewCounterVec(prometheus.CounterOpts{
		Name: "quota_usage_events_total", Help: "Events sent to /v1/usage.",
	}, []string{"result"})
	checks := add.NewCounterVec(prometheus.CounterOpts{
		Name: "quota_checks_total", Help: "Answers of /v1/check.",
	}, []string{"result"})
	return &Metrics{
		registry: registry,
		logger:   logger,
		requests: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "quota_http_request_duration_seconds", Help: "Time to answer a request.",
			Buckets: prometheus.ExponentialBuckets(0.0001, 4, 9),
		}, []string{"route", "status"}),
		accepted: usage.WithLabelValues("accepted"), duplicates: usage.WithLabelValues("duplicate"),
		allowed: checks.WithLabelValues("allowed"), refused: checks.WithLabelValues("refused"),
	}
}

// Handler serves the metrics as Prometheus text.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

// CountUsage counts the events of one batch.
func (m *Metrics) CountUsage(r engine.Receipt) {
	m.accepted.Add(float64(r.Accepted))
	m.duplicates.Add(float64(r.Duplicates))
}

// CountCheck counts one verdict.
func (m *Metrics) CountCheck(allowed bool) {
	if allowed {
		m.allowed.Inc()
	} else {
		m.refused.Inc()
	}
}

// Observe makes each route that router has by now time its requests, and log them at debug
// level. It names the route's template, since a URL may hold a secret.
func (m *Metrics) Observe(router *mux.Router) {
	_ = router.Walk(func(route *mux.Route, _ *mux.Router, _ []*mux.Route) error { // Only the callback could fail.
		template, _ := route.GetPathTemplate() // Every route has a path.
		route.Handler(m.observe(template, route.GetHandler()))
		return nil
	})
	router.NotFoundHandler = m.observe(noRoute, router.NotFoundHandler)
	router.MethodNotAllowedHandler = m.observe(noRoute, router.MethodNotAllowedHandler)
}

const noRoute = "none"

func (m *Metrics) observe(route string, next http.Handler) http.Handler {
	series := func(status int) prometheus.Observer { return m.requests.WithLabelValues(route, strconv.Itoa(status)) }
	// Finding a series costs more than adding to it. The usual one is kept, from its first use on.
	usual := sync.OnceValue(func() prometheus.Observer { return series(http.StatusOK) })
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		start, recorder := time.Now(), &statusRecorder{w, http.StatusOK}
		next.ServeHTTP(recorder, r)
		took := time.Since(start)
		if recorder.status == http.StatusOK {
			usual().Observe(took.Seconds())
		} else {
			series(recorder.status).Observe(took.Seconds())
		}
		if m.logger.Enabled(r.Context(), slog.LevelDebug) {
			m.logger.Debug("request", "method", r.Method, "route", route, "status", recorder.status, "took", took)
		}
	})
}

type statusRecorder struct {
	http.ResponseWriter
	status int
}

func (r *statusRecorder) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

// Unwrap lets http.ResponseController reach the connection.
func (r *statusRecorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }
