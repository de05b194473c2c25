# The id is the project, then PROJECT or USER.
terraform import quota_bigquery_limit.project 'analytics-prod|PROJECT'
terraform import quota_bigquery_limit.user 'analytics-prod|USER'
