# For the reference server only: it is 09:00 on 5 March, and Ana has spent 130 credits.
resource "quota_simulation" "busy_morning" {
  at = "2035-03-05T09:00:00Z"
  usage = [
    { user = "ana", domain = "AI FUNCTION", entity = "AI_COMPLETE", credits = 129.5 },
    { user = "ana", domain = "CORTEX CODE", entity = "CORTEX_CODE_CLI", credits = 0.5 },
  ]
}
