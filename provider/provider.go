// Package provider is the Terraform provider for per-user spend quotas.
//
// It turns plans into calls on the typed clients in its subpackages, and their
// answers into state. The resources that hang on a quota share one life cycle,
// in setting.go, and the daily limits another, in daily_limit.go. Each adds only
// its schema and how it is read and written.
package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"sync"
	"time"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/provider/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"github.com/terraformproviderquota/terraform-provider-quota/provider/bigquery"
	"github.com/terraformproviderquota/terraform-provider-quota/provider/snowflake"
)

const (
	typeName          = "quota"
	settleVariable    = "QUOTA_SCOPE_SETTLE_TIME"
	defaultSettleTime = "15m"
)

var errUnknownSettings = errors.New("the provider's settings are not known until apply")

type quotaProvider struct {
	version string
}

// New returns a constructor of the provider.
func New(version string) func() provider.Provider {
	return func() provider.Provider { return &quotaProvider{version: version} }
}

func (p *quotaProvider) Metadata(_ context.Context, _ provider.MetadataRequest, resp *provider.MetadataResponse) {
	resp.TypeName, resp.Version = typeName, p.version
}

func (*quotaProvider) Resources(context.Context) []func() resource.Resource {
	return []func() resource.Resource{
		newQuotaResource,
		newScopeResource,
		newEnforcementResource,
		newThresholdResource,
		newCustomActionResource,
		newCycleStartActionResource,
		newOverrideResource,
		newExclusiveResource,
		newCortexCodeLimitResource,
		newBigQueryLimitResource,
		newSimulationResource,
	}
}

func (*quotaProvider) DataSources(context.Context) []func() datasource.DataSource {
	return []func() datasource.DataSource{
		newQuotaDataSource,
		newListDataSource,
		newUsersDataSource,
		newSpendingDataSource,
		newActiveBlocksDataSource,
		newHistoryDataSource,
		newCortexCodeLimitsDataSource,
		newBigQueryLimitsDataSource,
	}
}

func (*quotaProvider) Schema(_ context.Context, _ provider.SchemaRequest, resp *provider.SchemaResponse) {
	attributes := googleAttributes()
	maps.Copy(attributes, snowflakeAttributes())
	attributes["scope_settle_time"] = schema.StringAttribute{
		MarkdownDescription: "How long `quota_enforcement` waits after a quota is created or its scope is changed, as a duration " +
			"such as `90s` or `15m`. Default: `" + defaultSettleTime + "`, as Snowflake advises. Variable: `" + settleVariable + "`.",
		Optional:   true,
		Validators: []validator.String{spellingOf("duration", parseSettleTime, time.Duration.String)},
	}
	resp.Schema = schema.Schema{
		MarkdownDescription: "Manages per-user spend limits: Snowflake quotas, Cortex Code daily limits and BigQuery custom quotas.",
		Attributes:          attributes,
	}
}

// Configure connects to nothing: each back end does so on first use.
func (*quotaProvider) Configure(ctx context.Context, req provider.ConfigureRequest, resp *provider.ConfigureResponse) {
	var block types.Object
	if resp.Diagnostics.Append(req.Config.Get(ctx, &block)...); resp.Diagnostics.HasError() {
		return
	}
	settleTime, err := parseSettleTime(cmp.Or(text(block.Attributes()["scope_settle_time"]), os.Getenv(settleVariable), defaultSettleTime))
	if failed(&resp.Diagnostics, "Invalid "+settleVariable, err) {
		return
	}
	settings := sync.OnceValues(func() (snowflake.Settings, error) { return snowflakeSettings(block.Attributes()) })
	data := &providerData{
		bigQuery:   sync.OnceValues(func() (*bigquery.Client, error) { return newBigQueryClient(block.Attributes()) }),
		snowflake:  snowflake.NewClient(settings),
		settings:   settings,
		settleTime: settleTime,
	}
	resp.ResourceData, resp.DataSourceData = data, data
}

func parseSettleTime(value string) (time.Duration, error) {
	duration, err := time.ParseDuration(value)
	if err != nil || duration < 0 {
		return 0, fmt.Errorf("%q is not a time to wait; write a duration such as 0s, 90s or 15m", value)
	}
	return duration, nil
}
