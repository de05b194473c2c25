data "quota_spending" "this_month" {
  quota = "cost_mgmt_db.quota_schema.ai_guardrail"
}

output "credits_by_user" {
  value = { for user in data.quota_spending.this_month.users : user.user_name => user.credits }
}
