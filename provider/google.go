package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework-validators/stringvalidator"
	"github.com/hashicorp/terraform-plugin-framework/path"
	providerschema "github.com/hashicorp/terraform-plugin-framework/provider/schema"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/querylimit"
	"github.com/terraformproviderquota/terraform-provider-quota/provider/bigquery"
)

// googleModel is the part of the provider block that reaches Google Cloud.
type googleModel struct {
	GoogleCredentials  types.String `tfsdk:"google_credentials"`
	GoogleAccessToken  types.String `tfsdk:"google_access_token"`
	GoogleQuotaProject types.String `tfsdk:"google_quota_project"`
	GoogleEndpoint     types.String `tfsdk:"google_endpoint"`
}

func googleAttributes() map[string]providerschema.Attribute {
	return map[string]providerschema.Attribute{
		"google_credentials": providerschema.StringAttribute{
			MarkdownDescription: "A Google Cloud JSON key, or the path of a file that holds one. Defaults to `GOOGLE_CREDENTIALS`. " +
				"With neither a key nor an access token, the provider uses application default credentials.",
			Optional:   true,
			Sensitive:  true,
			Validators: []validator.String{stringvalidator.ConflictsWith(path.MatchRoot("google_access_token"))},
		},
		"google_access_token": providerschema.StringAttribute{
			MarkdownDescription: "An OAuth 2.0 access token for Google Cloud, which the provider does not renew. " +
				"Defaults to `GOOGLE_OAUTH_ACCESS_TOKEN`, which beats `GOOGLE_CREDENTIALS`.",
			Optional:  true,
			Sensitive: true,
		},
		"google_quota_project": providerschema.StringAttribute{
			MarkdownDescription: "The project that the provider's own API calls count against, which a person's credentials need. " +
				"Defaults to `GOOGLE_CLOUD_QUOTA_PROJECT`, then `GOOGLE_BILLING_PROJECT`, then the one in the credentials.",
			Optional: true,
		},
		"google_endpoint": providerschema.StringAttribute{
			MarkdownDescription: "The base URL of the Service Usage API, such as that of a reference server. " +
				"Defaults to `QUOTA_GOOGLE_ENDPOINT`, then `https://serviceusage.googleapis.com/`. " +
				"When it is set, the provider never searches for application default credentials.",
			Optional:   true,
			Validators: []validator.String{spellingOf("endpoint", bigquery.ParseEndpoint, asString)},
		},
	}
}

// config fills what the block leaves out from the environment.
func (m googleModel) config() (bigquery.Config, error) {
	for _, value := range []types.String{m.GoogleCredentials, m.GoogleAccessToken, m.GoogleQuotaProject, m.GoogleEndpoint} {
		// Falling back to the environment could reach another account than the one meant.
		if value.IsUnknown() {
			return bigquery.Config{}, errUnknownSettings
		}
	}
	config := bigquery.Config{
		Credentials:  m.GoogleCredentials.ValueString(),
		AccessToken:  m.GoogleAccessToken.ValueString(),
		QuotaProject: cmp.Or(m.GoogleQuotaProject.ValueString(), os.Getenv("GOOGLE_CLOUD_QUOTA_PROJECT"), os.Getenv("GOOGLE_BILLING_PROJECT")),
		Endpoint:     cmp.Or(m.GoogleEndpoint.ValueString(), os.Getenv("QUOTA_GOOGLE_ENDPOINT")),
		UserAgent:    "terraform-provider-quota",
	}
	// As a pair, so that a token in the environment cannot beat a key in the block.
	if config.Credentials == "" && config.AccessToken == "" {
		config.Credentials, config.AccessToken = os.Getenv("GOOGLE_CREDENTIALS"), os.Getenv("GOOGLE_OAUTH_ACCESS_TOKEN")
	}
	return config, nil
}

// googleConnection builds its client on first use, so that a configuration
// without BigQuery limits needs no Google credentials.
type googleConnection struct {
	bigQuery func() (*bigquery.Client, error)
}

func newGoogleConnection(model googleModel) *googleConnection {
	return &googleConnection{bigQuery: sync.OnceValues(func() (*bigquery.Client, error) {
		config, err := model.config()
		if err != nil {
			return nil, err
		}
		return bigquery.New(context.Background(), config)
	})}
}

func (c *googleConnection) bigQueryLimit(ctx context.Context, key querylimit.Key) (bigquery.Limit, error) {
	client, err := c.bigQuery()
	if err != nil {
		return bigquery.Limit{}, err
	}
	limit, err := client.Get(ctx, key)
	return limit, explainGoogle(err)
}

// explainGoogle adds the way out to a refusal.
func explainGoogle(err error) error {
	var fix string
	switch {
	case errors.Is(err, bigquery.ErrUnsafe):
		fix = "Google refuses to lower a limit by more than 10%, which any step down from unlimited is, or below today's usage. " +
			"Nothing was changed. If the new limit is what you mean, set force = true on this resource"
	case errors.Is(err, bigquery.ErrTooHigh):
		fix = "A project can lower its limit but not raise it above the default, which the quota_bigquery_limits data source shows. " +
			"Choose a lower daily_limit, or ask Google for more on the console's Quotas page"
	case errors.Is(err, bigquery.ErrUnauthenticated):
		fix = "Set google_credentials or google_access_token (GOOGLE_CREDENTIALS or GOOGLE_OAUTH_ACCESS_TOKEN). Access tokens expire, " +
			"and application default credentials are not used with google_endpoint"
	case errors.Is(err, bigquery.ErrPermissionDenied):
		fix = "Check that the project exists and that the credentials have serviceusage.quotas.get and serviceusage.quotas.update " +
			"on it. A person's credentials also need google_quota_project, with the Service Usage API enabled there"
	default:
		return err
	}
	return fmt.Errorf("%w\n\n%s", err, fix)
}
