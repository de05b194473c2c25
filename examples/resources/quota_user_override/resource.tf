resource "quota" "ai" {
  database         = "cost_mgmt_db"
  schema           = "quota_schema"
  name             = "ai_standard"
  monthly_limit    = 1000
  shared_resources = [{ domain = "AI FUNCTION" }]
}

# Ana may spend 2,500 credits a month until the end of 2027.
resource "quota_user_override" "ana" {
  quota      = quota.ai.id
  user       = "ana"
  limit      = 2500
  expires_on = "2028-01-01"
}
