package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/querylimit"
)

type bigQueryLimitsModel struct {
	Project    types.String         `tfsdk:"project"`
	PerProject *bigQueryLimitFields `tfsdk:"per_project"`
	PerUser    *bigQueryLimitFields `tfsdk:"per_user"`
}

type bigQueryLimitFields struct {
	Default        string  `tfsdk:"default"`
	Override       *string `tfsdk:"override"`
	Effective      string  `tfsdk:"effective"`
	EffectiveBytes *int64  `tfsdk:"effective_bytes"`
}

func newBigQueryLimitsDataSource() datasource.DataSource {
	limit := func(description string) schema.Attribute {
		return schema.SingleNestedAttribute{MarkdownDescription: description, Computed: true, Attributes: map[string]schema.Attribute{
			"default":         computedString("The size that applies without an override, such as `200 TiB` or `unlimited`."),
			"override":        computedString("The size that is set on the project, or null."),
			"effective":       computedString("The size in force."),
			"effective_bytes": computedInt64("The size in force in bytes, for comparisons, or null if it is unlimited."),
		}}
	}
	return &dataSource[bigQueryLimitsModel]{
		name: "quota_bigquery_limits",
		schema: schema.Schema{
			MarkdownDescription: "A project's two daily limits on BigQuery queries, whether or not Terraform has set them.",
			Attributes: map[string]schema.Attribute{
				"project": schema.StringAttribute{
					MarkdownDescription: "Id or number of the Google Cloud project.",
					Required:            true,
					Validators:          []validator.String{projects},
				},
				"per_project": limit("The daily limit on everyone's queries together."),
				"per_user":    limit("The daily limit on each user's and service account's own queries."),
			},
		},
		read: func(ctx context.Context, data *providerData, m *bigQueryLimitsModel) (err error) {
			if m.PerProject, err = m.limit(ctx, data, querylimit.PerProject); err == nil {
				m.PerUser, err = m.limit(ctx, data, querylimit.PerUser)
			}
			return err
		},
	}
}

func (m *bigQueryLimitsModel) limit(ctx context.Context, data *providerData, per querylimit.Per) (*bigQueryLimitFields, error) {
	limit, err := data.bigQueryLimit(ctx, querylimit.Key{Project: validated(querylimit.ParseProject, m.Project), Per: per})
	if err != nil {
		return nil, err
	}
	fields := &bigQueryLimitFields{Default: limit.Default.String(), Effective: limit.Effective.String()}
	if limit.Override != nil {
		fields.Override = new(limit.Override.String())
	}
	if limit.Effective != querylimit.Unlimited {
		fields.EffectiveBytes = new(limit.Effective.Bytes())
	}
	return fields, nil
}
