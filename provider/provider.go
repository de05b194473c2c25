// Package provider is the Terraform provider for per-user spend quotas.
//
// It turns plans into calls on the typed clients in its subpackages, and their
// answers into state. The resources that hang on a quota share one life cycle,
// in setting.go, and each adds only its schema and how it is read and written.
package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/hashicorp/terraform-plugin-framework-validators/int64validator"
	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/provider/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-framework/types/basetypes"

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
	return append([]func() resource.Resource{
		newQuotaResource,
		newScopeResource,
		newEnforcementResource,
		newThresholdResource,
		newCustomActionResource,
		newCycleStartActionResource,
		newOverrideResource,
		newExclusiveResource,
		newSimulationResource,
	}, dailyLimitResources()...)
}

func (*quotaProvider) DataSources(context.Context) []func() datasource.DataSource {
	return append([]func() datasource.DataSource{
		newQuotaDataSource,
		newListDataSource,
		newUsersDataSource,
		newSpendingDataSource,
		newActiveBlocksDataSource,
		newHistoryDataSource,
	}, dailyLimitDataSources()...)
}

func (*quotaProvider) Schema(_ context.Context, _ provider.SchemaRequest, resp *provider.SchemaResponse) {
	attributes := googleAttributes()
	for _, option := range snowflake.Options {
		attributes[option.Name] = optionAttribute(option)
	}
	attributes["params"] = schema.MapAttribute{
		MarkdownDescription: "Snowflake session parameters, such as `QUERY_TAG`. `TIMEZONE` is always `UTC`. Default: none.",
		ElementType:         types.StringType,
		Optional:            true,
	}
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

func optionAttribute(option snowflake.Option) schema.Attribute {
	description := option.Description + " Variable: `" + option.Variable() + "`."
	switch option.Kind {
	case snowflake.Number:
		return schema.Int64Attribute{MarkdownDescription: description, Optional: true, Validators: []validator.Int64{int64validator.AtLeast(0)}}
	case snowflake.Flag:
		return schema.BoolAttribute{MarkdownDescription: description, Optional: true}
	default:
		return schema.StringAttribute{MarkdownDescription: description, Optional: true, Sensitive: option.Kind == snowflake.Secret}
	}
}

// Configure connects to nothing: each back end does so on first use.
func (*quotaProvider) Configure(ctx context.Context, req provider.ConfigureRequest, resp *provider.ConfigureResponse) {
	var block types.Object
	if resp.Diagnostics.Append(req.Config.Get(ctx, &block)...); resp.Diagnostics.HasError() {
		return
	}
	google := googleBlock(ctx, block, &resp.Diagnostics)
	settleTime, err := parseSettleTime(cmp.Or(text(block.Attributes()["scope_settle_time"]), os.Getenv(settleVariable), defaultSettleTime))
	if failed(&resp.Diagnostics, "Invalid "+settleVariable, err) {
		return
	}
	settings := sync.OnceValues(func() (snowflake.Settings, error) { return snowflakeSettings(block.Attributes()) })
	data := &providerData{
		googleConnection: newGoogleConnection(google),
		snowflake:        snowflake.NewClient(settings),
		settings:         settings,
		settleTime:       settleTime,
	}
	resp.ResourceData, resp.DataSourceData = data, data
}

func googleBlock(ctx context.Context, block types.Object, diags *diag.Diagnostics) (model googleModel) {
	attributeTypes, values := map[string]attr.Type{}, map[string]attr.Value{}
	for name, attribute := range googleAttributes() {
		attributeTypes[name], values[name] = attribute.GetType(), block.Attributes()[name]
	}
	diags.Append(types.ObjectValueMust(attributeTypes, values).As(ctx, &model, basetypes.ObjectAsOptions{})...)
	return model
}

// snowflakeSettings never fills an unknown attribute from the environment,
// which could reach another account than the one meant.
func snowflakeSettings(block map[string]attr.Value) (snowflake.Settings, error) {
	params, _ := block["params"].(types.Map)
	if !known(params) {
		return snowflake.Settings{}, errUnknownSettings
	}
	settings := snowflake.Settings{Values: map[string]string{}, Params: map[string]string{}}
	for name, value := range params.Elements() {
		settings.Params[name] = text(value)
	}
	for _, option := range snowflake.Options {
		if !known(block[option.Name]) {
			return snowflake.Settings{}, fmt.Errorf("%w (%s)", errUnknownSettings, option.Name)
		}
		settings.Values[option.Name] = text(block[option.Name])
	}
	return settings.Complete()
}

func parseSettleTime(value string) (time.Duration, error) {
	duration, err := time.ParseDuration(value)
	if err != nil || duration < 0 {
		return 0, fmt.Errorf("%q is not a time to wait; write a duration such as 0s, 90s or 15m", value)
	}
	return duration, nil
}
