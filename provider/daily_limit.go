package provider

import (
	"context"
	"errors"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"
)

// dailyLimit is the model of a resource that is one value in a place that
// always exists, and so is set and unset rather than created and dropped.
type dailyLimit[M any] interface {
	*M
	// plan works out the computed attributes. state is nil before a creation.
	plan(state *M)
	// read brings the model up to date, and reports whether the limit is set.
	read(ctx context.Context, data *providerData) (found bool, err error)
	// create returns a takenError if the limit is already set.
	create(ctx context.Context, data *providerData, diags *diag.Diagnostics) error
	update(ctx context.Context, data *providerData, diags *diag.Diagnostics) error
	// remove succeeds if the limit is already unset.
	remove(ctx context.Context, data *providerData) error
	// setID fills in what read needs from the parts of an import id.
	setID(parts []string) error
}

// takenError reports a limit that someone else has set.
type takenError struct{ id, value string }

func (e takenError) Error() string { return "this limit is already set to " + e.value }

// dailyLimitResource is the life cycle that daily limits share.
type dailyLimitResource[M any, L dailyLimit[M]] struct {
	resourceBase
	idForm string
}

func (r *dailyLimitResource[M, L]) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	state, _ := get[M](ctx, req.State, &resp.Diagnostics)
	if plan, ok := get[M](ctx, req.Plan, &resp.Diagnostics); ok && plan != nil {
		L(plan).plan(state)
		resp.Diagnostics.Append(resp.Plan.Set(ctx, plan)...)
	}
}

func (r *dailyLimitResource[M, L]) Create(ctx context.Context, req resource.CreateRequest, resp *resource.CreateResponse) {
	plan, ok := get[M](ctx, req.Plan, &resp.Diagnostics)
	if !ok {
		return
	}
	err := L(plan).create(ctx, r.providerData, &resp.Diagnostics)
	if taken, ok := errors.AsType[takenError](err); ok {
		alreadyExists(&resp.Diagnostics, r.name, taken.id, taken)
	} else if !failed(&resp.Diagnostics, "Cannot create "+r.name, err) {
		resp.Diagnostics.Append(resp.State.Set(ctx, plan)...)
	}
}

func (r *dailyLimitResource[M, L]) Read(ctx context.Context, req resource.ReadRequest, resp *resource.ReadResponse) {
	state, ok := get[M](ctx, req.State, &resp.Diagnostics)
	if !ok {
		return
	}
	switch found, err := L(state).read(ctx, r.providerData); {
	case refreshFailed(&resp.Diagnostics, r.name, err):
	case found:
		resp.Diagnostics.Append(resp.State.Set(ctx, state)...)
	default:
		resp.State.RemoveResource(ctx)
	}
}

func (r *dailyLimitResource[M, L]) Update(ctx context.Context, req resource.UpdateRequest, resp *resource.UpdateResponse) {
	plan, ok := get[M](ctx, req.Plan, &resp.Diagnostics)
	if ok && !failed(&resp.Diagnostics, "Cannot update "+r.name, L(plan).update(ctx, r.providerData, &resp.Diagnostics)) {
		resp.Diagnostics.Append(resp.State.Set(ctx, plan)...)
	}
}

func (r *dailyLimitResource[M, L]) Delete(ctx context.Context, req resource.DeleteRequest, resp *resource.DeleteResponse) {
	if state, ok := get[M](ctx, req.State, &resp.Diagnostics); ok {
		failed(&resp.Diagnostics, "Cannot destroy "+r.name, L(state).remove(ctx, r.providerData))
	}
}

func (r *dailyLimitResource[M, L]) ImportState(ctx context.Context, req resource.ImportStateRequest, resp *resource.ImportStateResponse) {
	state := L(new(M))
	if err := state.setID(splitID(req.ID)); err != nil {
		invalidImportID(&resp.Diagnostics, r.name, r.idForm, err)
		return
	}
	resp.Diagnostics.Append(resp.State.Set(ctx, state)...)
}
