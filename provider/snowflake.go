package provider

import (
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework-validators/int64validator"
	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/provider/schema"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"github.com/terraformproviderquota/terraform-provider-quota/provider/snowflake"
)

// snowflakeAttributes is the part of the provider block that reaches Snowflake.
func snowflakeAttributes() map[string]schema.Attribute {
	attributes := map[string]schema.Attribute{}
	for _, option := range snowflake.Options {
		attributes[option.Name] = optionAttribute(option)
	}
	attributes["params"] = schema.MapAttribute{
		MarkdownDescription: "Snowflake session parameters, such as `QUERY_TAG`. `TIMEZONE` is always `UTC`. Default: none.",
		ElementType:         types.StringType,
		Optional:            true,
	}
	return attributes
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
