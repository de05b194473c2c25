data "quota_users" "guardrail" {
  quota = "cost_mgmt_db.quota_schema.ai_guardrail"
}

output "covered_users" {
  value = data.quota_users.guardrail.users[*].user_name
}
