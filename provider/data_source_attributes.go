package provider

import (
	"context"
	"fmt"
	"time"

	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
	"github.com/terraformproviderquota/terraform-provider-quota/provider/snowflake"
)

// These attributes appear in more than one data source.

func computedString(description string) schema.StringAttribute {
	return schema.StringAttribute{MarkdownDescription: description, Computed: true}
}

func computedInt64(description string) schema.Int64Attribute {
	return schema.Int64Attribute{MarkdownDescription: description, Computed: true}
}

func computedBool(description string) schema.BoolAttribute {
	return schema.BoolAttribute{MarkdownDescription: description, Computed: true}
}

func computedNumber(description string) schema.NumberAttribute {
	return schema.NumberAttribute{MarkdownDescription: description, Computed: true}
}

func computedStrings(description string) schema.SetAttribute {
	return schema.SetAttribute{MarkdownDescription: description, ElementType: types.StringType, Computed: true}
}

func computedList(description string, attributes map[string]schema.Attribute) schema.ListNestedAttribute {
	return schema.ListNestedAttribute{
		MarkdownDescription: description,
		Computed:            true,
		NestedObject:        schema.NestedAttributeObject{Attributes: attributes},
	}
}

// argument returns an optional attribute in a spelling.
func argument(s spelling, description string, more ...validator.String) schema.StringAttribute {
	return schema.StringAttribute{MarkdownDescription: description, Optional: true, Validators: append(more, s)}
}

func quotaArgument() schema.StringAttribute {
	attribute := argument(objects, "Fully qualified name of the quota.")
	attribute.Optional, attribute.Required = false, true
	return attribute
}

type userFields struct {
	UserID   int64        `tfsdk:"user_id"`
	UserName types.String `tfsdk:"user_name"`
}

func userFieldsOf(user snowflake.User) userFields {
	return userFields{user.ID, stringOrNull(user.Name)}
}

func withUser(attributes map[string]schema.Attribute) map[string]schema.Attribute {
	attributes["user_id"] = computedInt64("Snowflake's id of the user.")
	attributes["user_name"] = computedString("Exact name of the user, without quotes.")
	return attributes
}

type periodFields struct {
	StartDate types.String `tfsdk:"start_date"`
	EndDate   types.String `tfsdk:"end_date"`
}

func withPeriod(attributes map[string]schema.Attribute) map[string]schema.Attribute {
	for name, description := range map[string]string{
		"start_date": "First day, as `YYYY-MM-DD` in UTC. Default: the 1st of the month of `end_date`.",
		"end_date":   "Last day, as `YYYY-MM-DD` in UTC; it is included. Default: today on the account's clock.",
	} {
		attribute := argument(dates, description)
		attribute.Computed = true
		attributes[name] = attribute
	}
	return attributes
}

// period fills in the dates that were left out.
func (f *periodFields) period(ctx context.Context, client *snowflake.Client) (snowflake.Period, error) {
	if f.EndDate.IsNull() {
		now, err := client.Now(ctx)
		if err != nil {
			return snowflake.Period{}, err
		}
		f.EndDate = timeValue(now, time.DateOnly)
	}
	last := validated(parseDate, f.EndDate)
	if f.StartDate.IsNull() {
		f.StartDate = timeValue(cycle.Monthly.Start(last), time.DateOnly)
	}
	first := validated(parseDate, f.StartDate)
	if first.After(last) {
		return snowflake.Period{}, fmt.Errorf("start_date %s is after end_date %s", f.StartDate, f.EndDate)
	}
	return snowflake.Period{First: first, Last: last}, nil
}
