data "quota_cortex_code_limits" "all" {}

output "account_cli_limit" {
  value = data.quota_cortex_code_limits.all.account["CLI"]
}

output "users_exempt_from_a_limit" {
  value = distinct([for limit in data.quota_cortex_code_limits.all.users : limit.user if limit.daily_limit == -1])
}
