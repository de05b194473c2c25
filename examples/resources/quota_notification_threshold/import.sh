# The id is QUOTA|THRESHOLD|SPEND_STRATEGY|CYCLE.
terraform import quota_notification_threshold.heading_over 'cost_mgmt_db.quota_schema.ai_standard|80|PROJECTED|MONTHLY'
