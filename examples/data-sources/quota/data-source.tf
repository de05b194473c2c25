data "quota" "guardrail" {
  quota = "cost_mgmt_db.quota_schema.ai_guardrail"
}

output "monthly_limit" {
  value = data.quota.guardrail.monthly_limit
}

output "threshold_import_ids" {
  value = data.quota.guardrail.notification_thresholds[*].id
}
