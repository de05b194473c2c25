# Without a quota, the history of the whole account.
data "quota_enforcement_history" "july" {
  start_date = "2026-07-01"
  end_date   = "2026-07-31"
}

output "blocked_in_july" {
  value = distinct([
    for event in data.quota_enforcement_history.july.events :
    event.user_name if event.action == "BLOCKED"
  ])
}
