package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
)

type cycleStartActionModel struct {
	settingBase
	invocationFields
}

func newCycleStartActionResource() resource.Resource {
	return newSettingResource[cycleStartActionModel]("quota_cycle_start_action",
		"Calls a stored procedure once as each month begins in UTC, usually to undo what custom actions did. A quota has at most one.",
		map[string]schema.Attribute{
			"procedure": signatures.required(procedureNeeds),
			"arguments": argumentsAttribute("each parameter"),
		})
}

func (m *cycleStartActionModel) validate(diags *diag.Diagnostics) { m.validateArguments(diags, false) }

func (m *cycleStartActionModel) read(ctx context.Context, t target) (bool, error) {
	action, found, err := t.CycleStartAction(ctx)
	if found {
		m.setInvocation(action)
	}
	return found, err
}

func (m *cycleStartActionModel) write(ctx context.Context, t target) error {
	return t.SetCycleStartAction(ctx, m.invocation())
}

func (m *cycleStartActionModel) remove(ctx context.Context, t target) error {
	return t.RemoveCycleStartAction(ctx)
}
