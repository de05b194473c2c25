resource "quota" "ai" {
  database = "cost_mgmt_db"
  schema   = "quota_schema"
  name     = "ai_standard"
  comment  = "AI spend per analyst"

  monthly_limit = 1000
  daily_limit   = 120
  shared_resources = [
    { domain = "AI FUNCTION" },
    { domain = "CORTEX AGENT", instance = "agents.prod.helper" },
  ]

  admin_emails              = ["finops@example.com"]
  notification_integrations = ["finops_webhook"]
}
