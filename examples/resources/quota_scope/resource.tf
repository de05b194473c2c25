resource "quota" "ai" {
  database         = "cost_mgmt_db"
  schema           = "quota_schema"
  name             = "ai_standard"
  monthly_limit    = 1000
  shared_resources = [{ domain = "AI FUNCTION" }]
}

# Analysts in the analytics cost center, but never the ETL user.
resource "quota_scope" "ai" {
  quota         = quota.ai.id
  operator      = "INTERSECTION"
  include_tags  = { "cost_mgmt_db.tags.cost_center" = ["analytics"] }
  include_roles = ["analyst"]
  exclude_users = ["svc_etl"]
}
