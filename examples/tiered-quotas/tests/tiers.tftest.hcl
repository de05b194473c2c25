# Run with: quota-server exec --init setup.sql --clock 2026-07-01T00:00:00Z -- terraform test

run "policy" {}

run "a_busy_day_blocks_only_the_standard_tier" {
  module { source = "./tests/scenario" }
  variables {
    quotas = run.policy.quotas
    at     = "2026-07-06T09:00:00Z"
    spend  = { ana = 130, ben = 130, svc_etl = 130 }
  }

  assert {
    condition     = output.blocked == toset(["ANA standard DAILY"])
    error_message = "Ana is over her daily limit; Ben's tier allows more, and the ETL user is exempt."
  }
}

run "tomorrow_they_are_free" {
  module { source = "./tests/scenario" }
  variables {
    quotas = run.policy.quotas
    at     = "2026-07-07T00:00:00Z"
  }

  assert {
    condition     = length(output.blocked) == 0
    error_message = "A daily block ends at midnight UTC."
  }
}

run "the_power_tier_has_a_limit_too" {
  module { source = "./tests/scenario" }
  variables {
    quotas = run.policy.quotas
    at     = "2026-07-07T09:00:00Z"
    spend  = { ben = 600 }
  }

  assert {
    condition     = output.blocked == toset(["BEN power DAILY"])
    error_message = "Ben has reached the power tier's daily limit."
  }
}
