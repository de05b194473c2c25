# The account's limit is named by its surface, a user's by surface and user.
terraform import quota_cortex_code_limit.everyone 'CLI'
terraform import quota_cortex_code_limit.ana 'CLI|ANA'
