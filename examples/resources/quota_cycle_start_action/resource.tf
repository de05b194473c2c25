resource "quota" "ai" {
  database         = "cost_mgmt_db"
  schema           = "quota_schema"
  name             = "ai_standard"
  monthly_limit    = 1000
  shared_resources = [{ domain = "AI FUNCTION" }]
}

resource "quota_cycle_start_action" "reset" {
  quota     = quota.ai.id
  procedure = "cost_mgmt_db.actions.reset_users()"
}
