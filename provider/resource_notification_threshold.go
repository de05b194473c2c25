package provider

import (
	"context"
	"errors"

	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
	"github.com/terraformproviderquota/terraform-provider-quota/provider/snowflake"
)

type thresholdModel struct {
	settingBase
	Threshold     types.Int64  `tfsdk:"threshold"`
	SpendStrategy types.String `tfsdk:"spend_strategy"`
	Cycle         types.String `tfsdk:"cycle"`
	NotifyUser    types.Bool   `tfsdk:"notify_user"`
}

func newThresholdResource() resource.Resource {
	return newSettingResource[thresholdModel]("quota_notification_threshold",
		"Notifies when a user's spend reaches a share of their limit. The quota's `admin_emails` and "+
			"`notification_integrations` get a summary.",
		map[string]schema.Attribute{
			"threshold":      percentAttribute("Share of the user's limit for the cycle"),
			"spend_strategy": strategyAttribute(cycle.Projected),
			"cycle":          cycleAttribute(),
			"notify_user":    flagAttribute("Whether the user gets an email too.", true),
		})
}

func listThresholds(ctx context.Context, quota *snowflake.Quota) ([]*thresholdModel, error) {
	thresholds, err := quota.Thresholds(ctx)
	return mapped(thresholds, func(t snowflake.Threshold) *thresholdModel {
		return &thresholdModel{
			Threshold: types.Int64Value(t.Percent), SpendStrategy: stringOrNull(t.Strategy),
			Cycle: stringOrNull(t.Cycle), NotifyUser: types.BoolValue(t.NotifyUser),
		}
	}), err
}

func (*thresholdModel) keyForm() []string { return []string{"THRESHOLD", "SPEND_STRATEGY", "CYCLE"} }

func (m *thresholdModel) key() []string {
	return []string{text(m.Threshold), strategies.of(text(m.SpendStrategy)), cycles.of(text(m.Cycle))}
}

func (m *thresholdModel) setKey(parts []string) error {
	var errs [3]error
	m.Threshold, errs[0] = parsePercent(parts[0])
	m.SpendStrategy, errs[1] = strategies.parse(parts[1])
	m.Cycle, errs[2] = cycles.parse(parts[2])
	return errors.Join(errs[:]...)
}

func (m *thresholdModel) thresholdKey() snowflake.ThresholdKey {
	return snowflake.ThresholdKey{
		Percent:  m.Threshold.ValueInt64(),
		Strategy: validated(cycle.ParseStrategy, m.SpendStrategy),
		Cycle:    validated(cycle.Parse, m.Cycle),
	}
}

func (m *thresholdModel) warn(ctx context.Context, p preview) {
	if known(m.Cycle) {
		p.warnIfNoLimit(ctx, m.thresholdKey().Cycle, "threshold")
	}
}

func (m *thresholdModel) read(ctx context.Context, t target) (bool, error) {
	threshold, found, err := t.Threshold(ctx, m.thresholdKey())
	if found {
		m.NotifyUser = types.BoolValue(threshold.NotifyUser)
	}
	return found, err
}

func (m *thresholdModel) write(ctx context.Context, t target) error {
	return t.SetThreshold(ctx, snowflake.Threshold{ThresholdKey: m.thresholdKey(), NotifyUser: m.NotifyUser.ValueBool()})
}

func (m *thresholdModel) remove(ctx context.Context, t target) error {
	return t.RemoveThreshold(ctx, m.thresholdKey())
}
