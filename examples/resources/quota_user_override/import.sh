# The id is QUOTA|USER|CYCLE.
terraform import quota_user_override.ana 'cost_mgmt_db.quota_schema.ai_standard|ana|MONTHLY'
