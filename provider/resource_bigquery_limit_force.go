package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/types"
)

// bigQueryLimitResource keeps force from making a diff after an import, which
// cannot learn it from Google. An imported limit's plans leave force as it is
// in the state, and updates obey the configuration instead.
//
// Dropping the diff only while daily_limit is unchanged would not do: with a
// size that is unknown until apply, the plan and the final plan could disagree.
type bigQueryLimitResource struct {
	dailyLimitResource[bigQueryLimitModel, *bigQueryLimitModel]
}

// importedKey is set in the private state of a limit that was imported.
const importedKey = "imported"

var forcePath = path.Root("force")

func (r *bigQueryLimitResource) ImportState(ctx context.Context, req resource.ImportStateRequest, resp *resource.ImportStateResponse) {
	r.dailyLimitResource.ImportState(ctx, req, resp)
	resp.Diagnostics.Append(resp.Private.SetKey(ctx, importedKey, []byte("true"))...)
}

func (r *bigQueryLimitResource) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	imported, diags := req.Private.GetKey(ctx, importedKey)
	resp.Diagnostics.Append(diags...)
	if imported != nil && !req.State.Raw.IsNull() && !req.Plan.Raw.IsNull() {
		var force types.Bool
		resp.Diagnostics.Append(req.State.GetAttribute(ctx, forcePath, &force)...)
		resp.Diagnostics.Append(req.Plan.SetAttribute(ctx, forcePath, force)...)
	}
	r.dailyLimitResource.ModifyPlan(ctx, req, resp)
}

func (r *bigQueryLimitResource) Update(ctx context.Context, req resource.UpdateRequest, resp *resource.UpdateResponse) {
	var planned, configured types.Bool
	resp.Diagnostics.Append(req.Plan.GetAttribute(ctx, forcePath, &planned)...)
	resp.Diagnostics.Append(req.Config.GetAttribute(ctx, forcePath, &configured)...)
	resp.Diagnostics.Append(req.Plan.SetAttribute(ctx, forcePath, configured)...)
	if r.dailyLimitResource.Update(ctx, req, resp); !resp.Diagnostics.HasError() {
		resp.Diagnostics.Append(resp.State.SetAttribute(ctx, forcePath, planned)...)
	}
}
