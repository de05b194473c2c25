data "quota_bigquery_limits" "analytics" {
  project = "analytics-prod"
}

output "project_limit" {
  value = data.quota_bigquery_limits.analytics.per_project.effective # "200 TiB"
}

output "users_are_capped" {
  value = data.quota_bigquery_limits.analytics.per_user.effective != "unlimited"
}
