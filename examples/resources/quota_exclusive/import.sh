# The id is the quota's fully qualified name. All three sets are filled with what is on the quota.
terraform import quota_exclusive.ai cost_mgmt_db.quota_schema.ai_standard
