# The id is the quota's fully qualified name.
terraform import quota_cycle_start_action.reset cost_mgmt_db.quota_schema.ai_standard
