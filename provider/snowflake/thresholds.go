package snowflake

import (
	"context"
	"slices"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
)

// ThresholdKey identifies a notification threshold within its quota.
type ThresholdKey struct {
	Percent  int64
	Strategy cycle.Strategy
	Cycle    cycle.Cycle
}

// Threshold is a share of the limit at which a quota notifies.
type Threshold struct {
	ThresholdKey
	NotifyUser bool
}

// Thresholds lists the quota's notification thresholds.
func (q *Quota) Thresholds(ctx context.Context) ([]Threshold, error) {
	return read(ctx, q, "GET_NOTIFICATION_THRESHOLDS", func(r *row) Threshold {
		key := ThresholdKey{r.int("THRESHOLD"), parsed(r, "SPEND_STRATEGY", cycle.ParseStrategy), r.cycle("CYCLE")}
		return Threshold{key, r.bool("NOTIFY_USER")}
	})
}

// Threshold finds one threshold.
func (q *Quota) Threshold(ctx context.Context, key ThresholdKey) (Threshold, bool, error) {
	thresholds, err := q.Thresholds(ctx)
	threshold, found := find(thresholds, func(t Threshold) bool { return t.ThresholdKey == key })
	return threshold, found, err
}

// SetThreshold adds a threshold, or updates the one with the same key.
func (q *Quota) SetThreshold(ctx context.Context, t Threshold) error {
	call := q.call("ADD_NOTIFICATION_THRESHOLD", intLiteral(t.Percent), literal(t.Strategy), boolLiteral(t.NotifyUser), literal(t.Cycle))
	return q.ensure(ctx, call, func() (bool, error) {
		thresholds, err := q.Thresholds(ctx)
		return slices.Contains(thresholds, t), err
	})
}

// RemoveThreshold removes a threshold if it is there.
func (q *Quota) RemoveThreshold(ctx context.Context, key ThresholdKey) error {
	call := q.call("REMOVE_NOTIFICATION_THRESHOLD", intLiteral(key.Percent), literal(key.Strategy), literal(key.Cycle))
	return q.ensure(ctx, call, func() (bool, error) {
		_, found, err := q.Threshold(ctx, key)
		return !found, err
	})
}
