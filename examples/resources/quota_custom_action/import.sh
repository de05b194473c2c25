# The id is QUOTA|PROCEDURE|THRESHOLD|SPEND_STRATEGY.
terraform import quota_custom_action.disable 'cost_mgmt_db.quota_schema.ai_standard|cost_mgmt_db.actions.disable_users(VARCHAR)|100|ACTUAL'
