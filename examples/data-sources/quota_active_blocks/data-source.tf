data "quota_active_blocks" "guardrail" {
  quota = "cost_mgmt_db.quota_schema.ai_guardrail"
}

output "blocked" {
  value = [
    for block in data.quota_active_blocks.guardrail.blocks :
    "${block.user_name} until ${block.blocked_until}"
  ]
}
