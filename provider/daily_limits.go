package provider

import (
	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/resource"
)

// dailyLimitResources lists the resources for limits that are not Snowflake quota objects.
func dailyLimitResources() []func() resource.Resource {
	return nil
}

// dailyLimitDataSources lists the data sources that read those limits.
func dailyLimitDataSources() []func() datasource.DataSource {
	return nil
}
