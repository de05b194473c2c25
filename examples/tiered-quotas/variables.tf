variable "database" {
  description = "Database that holds the quotas."
  type        = string
  default     = "cost_mgmt_db"
}

variable "schema" {
  description = "Schema that holds the quotas."
  type        = string
  default     = "quota_schema"
}

variable "tiers" {
  description = "The tiers from lowest to highest, with limits in credits per user. A user is in the highest tier whose role is granted to them directly."
  type = list(object({
    name          = string
    role          = string
    monthly_limit = number
    daily_limit   = number
  }))
  default = [
    { name = "standard", role = "analyst", monthly_limit = 1000, daily_limit = 120 },
    { name = "power", role = "ai_power_user", monthly_limit = 5000, daily_limit = 600 },
  ]
}

variable "domains" {
  description = "The kinds of spend that count."
  type        = set(string)
  default     = ["AI FUNCTION", "CORTEX AGENT", "CORTEX CODE"]
}

variable "exempt_users" {
  description = "Users whom no tier covers."
  type        = set(string)
  default     = ["svc_etl"]
}
