package provider

import (
	"context"
	"errors"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/stringplanmodifier"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
	"github.com/terraformproviderquota/terraform-provider-quota/provider/snowflake"
)

type customActionModel struct {
	settingBase
	invocationFields
	Threshold     types.Int64  `tfsdk:"threshold"`
	SpendStrategy types.String `tfsdk:"spend_strategy"`
}

func newCustomActionResource() resource.Resource {
	return newSettingResource[customActionModel]("quota_custom_action",
		"Calls a stored procedure for the users whose spend reaches a share of their monthly limit. The procedure's first "+
			"parameter is a `VARCHAR`, which gets their ids as a JSON array.\n\nSet `quota` from the `quota_scope`, so that the "+
			"action is added after the scope is set.",
		map[string]schema.Attribute{
			"procedure":      signatures.required(procedureNeeds+" A change replaces the resource.", stringplanmodifier.RequiresReplace()),
			"arguments":      argumentsAttribute("each parameter after the first"),
			"threshold":      percentAttribute("Share of the user's monthly limit"),
			"spend_strategy": strategyAttribute(cycle.Actual),
		})
}

func listCustomActions(ctx context.Context, quota *snowflake.Quota) ([]*customActionModel, error) {
	actions, err := quota.Actions(ctx)
	return mapped(actions, func(a snowflake.Action) *customActionModel {
		m := &customActionModel{Threshold: types.Int64Value(a.Percent), SpendStrategy: stringOrNull(a.Strategy)}
		m.setInvocation(a.Invocation)
		return m
	}), err
}

func (*customActionModel) keyForm() []string {
	return []string{"DATABASE.SCHEMA.PROCEDURE(TYPES)", "THRESHOLD", "SPEND_STRATEGY"}
}

func (m *customActionModel) key() []string {
	return []string{signatures.of(text(m.Procedure)), text(m.Threshold), strategies.of(text(m.SpendStrategy))}
}

func (m *customActionModel) setKey(parts []string) error {
	var errs [3]error
	m.Procedure, errs[0] = signatures.parse(parts[0])
	m.Threshold, errs[1] = parsePercent(parts[1])
	m.SpendStrategy, errs[2] = strategies.parse(parts[2])
	return errors.Join(errs[:]...)
}

func (m *customActionModel) action() snowflake.Action {
	return snowflake.Action{Invocation: m.invocation(), Percent: m.Threshold.ValueInt64(), Strategy: validated(cycle.ParseStrategy, m.SpendStrategy)}
}

func (m *customActionModel) validate(diags *diag.Diagnostics) { m.validateArguments(diags, true) }

func (m *customActionModel) warn(ctx context.Context, p preview) {
	p.warnIfNoLimit(ctx, cycle.Monthly, "action")
}

func (m *customActionModel) read(ctx context.Context, t target) (bool, error) {
	action, found, err := t.Action(ctx, m.action())
	if found {
		m.setInvocation(action.Invocation)
	}
	return found, err
}

func (m *customActionModel) write(ctx context.Context, t target) error {
	return t.SetAction(ctx, m.action())
}

func (m *customActionModel) remove(ctx context.Context, t target) error {
	return t.RemoveAction(ctx, m.action())
}
