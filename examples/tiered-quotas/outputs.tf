output "quotas" {
  description = "The fully qualified name of each tier's quota."
  value       = { for name, enforcement in quota_enforcement.tier : name => enforcement.quota }
}
