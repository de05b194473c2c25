package provider

import (
	"fmt"
	"strconv"

	"github.com/hashicorp/terraform-plugin-framework-validators/int64validator"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/booldefault"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/int64planmodifier"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/planmodifier"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/stringplanmodifier"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
)

// These attributes appear in more than one resource.

const maxPercent = 1000

func idAttribute(form string) schema.StringAttribute {
	return schema.StringAttribute{MarkdownDescription: "The import id: `" + form + "`.", Computed: true}
}

func flagAttribute(description string, value bool) schema.BoolAttribute {
	return schema.BoolAttribute{
		MarkdownDescription: fmt.Sprintf("%s Default: `%t`.", description, value),
		Optional:            true,
		Computed:            true,
		Default:             booldefault.StaticBool(value),
	}
}

func limitValidators() []validator.Int64 {
	return []validator.Int64{int64validator.Between(1, credit.MaxLimit)}
}

func percentAttribute(description string) schema.Int64Attribute {
	return schema.Int64Attribute{
		MarkdownDescription: fmt.Sprintf("%s, as a whole percentage from 1 to %d. A change replaces the resource.", description, maxPercent),
		Required:            true,
		Validators:          []validator.Int64{int64validator.Between(1, maxPercent)},
		PlanModifiers:       []planmodifier.Int64{int64planmodifier.RequiresReplace()},
	}
}

func parsePercent(value string) (types.Int64, error) {
	percent, err := strconv.ParseInt(value, 10, 64)
	if err != nil || percent < 1 || percent > maxPercent {
		return types.Int64Null(), fmt.Errorf("threshold %q is not a whole number from 1 to %d", value, maxPercent)
	}
	return types.Int64Value(percent), nil
}

func strategyAttribute(value cycle.Strategy) schema.StringAttribute {
	return strategies.withDefault("`ACTUAL` compares the spend so far with the threshold, and `PROJECTED` the spend at the "+
		"cycle's end if the rate holds. A change replaces the resource.", string(value), stringplanmodifier.RequiresReplace())
}

func cycleAttribute() schema.StringAttribute {
	return cycles.withDefault("`MONTHLY`, `WEEKLY` or `DAILY`. A change replaces the resource.",
		string(cycle.Monthly), stringplanmodifier.RequiresReplace())
}
