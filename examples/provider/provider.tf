terraform {
  required_providers {
    quota = { source = "terraformproviderquota/quota" }
  }
}

# Secrets are best left to the environment: SNOWFLAKE_PRIVATE_KEY here.
provider "quota" {
  organization_name = "myorg"
  account_name      = "myaccount"
  user              = "terraform"
  role              = "quota_admin"
  warehouse         = "admin_wh"
}
