# All queries in the project may bill 50 TiB a day between them.
resource "quota_bigquery_limit" "project" {
  project     = "analytics-prod"
  per         = "PROJECT"
  daily_limit = "50 TiB"
  force       = true # Google refuses a cut of more than 10% without it
}

# No user or service account may bill more than 10 TiB of that.
resource "quota_bigquery_limit" "user" {
  project     = "analytics-prod"
  per         = "USER"
  daily_limit = "10 TiB"
  force       = true
}
