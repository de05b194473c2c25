resource "quota" "ai" {
  database         = "cost_mgmt_db"
  schema           = "quota_schema"
  name             = "ai_standard"
  monthly_limit    = 1000
  shared_resources = [{ domain = "AI FUNCTION" }]
}

resource "quota_notification_threshold" "warn" {
  for_each  = toset(["50", "80"])
  quota     = quota.ai.id
  threshold = each.key
}

# These two thresholds and no others; no custom actions and no overrides.
resource "quota_exclusive" "ai" {
  quota                   = quota.ai.id
  notification_thresholds = [for threshold in quota_notification_threshold.warn : threshold.id]
  custom_actions          = []
  user_overrides          = []
}
