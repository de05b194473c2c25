#!/usr/bin/env bash
# Runs every fuzz target in turn, because `go test -fuzz` takes only one.
# Usage, through `make fuzz`: fuzz.sh DURATION
set -euo pipefail

git grep --untracked -oE '^func Fuzz[A-Za-z0-9_]*' -- '*_test.go' | while IFS=: read -r file declaration; do
  package=./$(dirname "$file") target=${declaration#func }
  echo "== $package $target"
  go test -run '^$' -fuzz "^$target\$" -fuzztime "$1" "$package" </dev/null
done
