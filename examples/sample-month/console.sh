#!/usr/bin/env bash
# Serves the web console on the synthetic month in this folder, until Ctrl-C; `make console` calls it.
# It needs quota-server and curl on PATH. Its arguments go to `quota-server serve`, as in: --listen 127.0.0.1:9000
set -euo pipefail

sample=$(dirname "$0")
work=$(mktemp -d)
unset QUOTA_SERVER_URL QUOTA_SERVER_TOKEN QUOTA_SMTP # They belong to another server.

cat "$sample/setup.sql" "$sample/policy.sql" >"$work/init.sql"
quota-server serve --listen 127.0.0.1:0 --data "$work/data" --clock 2026-06-30 --init "$work/init.sql" \
  --log-level warn "$@" >"$work/banner" &
server=$!
trap 'kill "$server" 2>/dev/null || true; wait; rm -rf "$work"' EXIT
trap 'exit 0' INT TERM

until grep -qs Console "$work/banner"; do
  kill -0 "$server" 2>/dev/null || exit 1 # It has said why it stopped.
  sleep 0.1
done
eval "$(quota-server env --data "$work/data")"

quota-server usage import "$sample/usage.csv" --replay >"$work/report"
sed '/^$/,$d' "$work/report"

# post TOKEN PATH JSON
post() { curl --silent --show-error --fail --noproxy '*' -H "Authorization: Bearer $1" "$QUOTA_SERVER_URL$2" -d "$3"; }

# limit_bigquery LIMIT TIB
limit_bigquery() {
  local metric=/v1beta1/projects/analytics-prod/services/bigquery.googleapis.com/consumerQuotaMetrics/bigquery.googleapis.com%2Fquota%2Fquery%2Fusage
  post "$QUOTA_SERVER_TOKEN" "$metric/limits/$1/consumerOverrides?force=true" "{\"overrideValue\":\"$(($2 << 20))\"}" >/dev/null
}

# query_bigquery USER GIB
query_bigquery() {
  local token
  token=$(post "$QUOTA_SERVER_TOKEN" /v1/bigquery/tokens "{\"principal\":\"$1@example.com\"}" | cut -d '"' -f 4)
  post "$token" /bigquery/v2/projects/analytics-prod/queries "{\"query\":\"SELECT 1\",\"labels\":{\"bytes_billed\":\"$(($2 << 30))\"}}" >/dev/null
}

limit_bigquery %2Fd%2Fproject 20
limit_bigquery %2Fd%2Fproject%2Fuser 4
query_bigquery dara 4096
query_bigquery hana 2650
query_bigquery ana 910
query_bigquery ben 120

echo
cat "$work/banner"
if [ -t 1 ] && opener=$(command -v xdg-open || command -v open); then
  "$opener" "$(awk '/Console/ { print $2 }' "$work/banner")" >/dev/null 2>&1 &
  disown # A browser may outlive this script.
fi
echo "Press Ctrl-C to stop."
wait "$server"
