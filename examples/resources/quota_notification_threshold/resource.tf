resource "quota" "ai" {
  database         = "cost_mgmt_db"
  schema           = "quota_schema"
  name             = "ai_standard"
  monthly_limit    = 1000
  shared_resources = [{ domain = "AI FUNCTION" }]
}

resource "quota_scope" "ai" {
  quota         = quota.ai.id
  include_roles = ["analyst"]
}

# Tell users when they are on course for 80% of the month's limit.
resource "quota_notification_threshold" "heading_over" {
  quota     = quota_scope.ai.quota
  threshold = 80
}

# Tell only the admins when someone has really spent 95%.
resource "quota_notification_threshold" "nearly_out" {
  quota          = quota_scope.ai.quota
  threshold      = 95
  spend_strategy = "ACTUAL"
  notify_user    = false
}
