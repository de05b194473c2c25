eval "$(quota-server env)"
curl -sS -H "Authorization: Bearer $QUOTA_SERVER_TOKEN" "$QUOTA_SERVER_URL/v1/usage" \
  -d '{"events":[{"id":"query-1","user":"ana","domain":"AI FUNCTION","credits":"130"}]}'
curl -sS -H "Authorization: Bearer $QUOTA_SERVER_TOKEN" "$QUOTA_SERVER_URL/v1/check" \
  -d '{"user":"ana","domain":"AI FUNCTION"}'
