package provider

import (
	"errors"
	"testing"

	"github.com/hashicorp/terraform-plugin-framework/types"

	"github.com/terraformproviderquota/terraform-provider-quota/provider/bigquery"
)

func TestTheProviderBlockBeatsGooglesVariables(t *testing.T) {
	t.Setenv("GOOGLE_OAUTH_ACCESS_TOKEN", "token")
	t.Setenv("GOOGLE_CREDENTIALS", "variable.json")
	t.Setenv("GOOGLE_CLOUD_QUOTA_PROJECT", "")
	t.Setenv("GOOGLE_BILLING_PROJECT", "billing")
	t.Setenv("QUOTA_GOOGLE_ENDPOINT", "http://127.0.0.1:1/")
	block := googleModel{
		GoogleCredentials:  types.StringValue("block.json"),
		GoogleQuotaProject: types.StringValue("other"),
		GoogleEndpoint:     types.StringValue("http://127.0.0.1:2/"),
	}
	for model, want := range map[googleModel]bigquery.Config{
		{}:    {AccessToken: "token", Credentials: "variable.json", QuotaProject: "billing", Endpoint: "http://127.0.0.1:1/"},
		block: {Credentials: "block.json", QuotaProject: "other", Endpoint: "http://127.0.0.1:2/"},
	} {
		want.UserAgent = "terraform-provider-quota"
		if got, err := model.config(); err != nil || got != want {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}

	if _, err := (googleModel{GoogleAccessToken: types.StringUnknown()}).config(); !errors.Is(err, errUnknownSettings) {
		t.Errorf("an unknown token gave %v; it must not fall back to the variables", err)
	}
}
