data "quota_list" "ai" {
  database = "cost_mgmt_db"
  like     = "ai%"
}

output "quotas" {
  value = data.quota_list.ai.quotas[*].id
}
