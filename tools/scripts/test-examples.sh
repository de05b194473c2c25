#!/usr/bin/env bash
# Runs the example's own Terraform tests against a throwaway server; `make test-examples` calls it.
# It works on a copy, since a lock file left in examples/ would refuse the next build of the provider.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -R examples/tiered-quotas/. "$work"
cd "$work"
rm -rf .terraform .terraform.lock.hcl

terraform init -input=false >/dev/null
quota-server exec --init setup.sql --clock 2026-07-01T00:00:00Z -- terraform test
