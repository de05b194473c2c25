package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"time"
)

const (
	statementDelay = 100 * time.Millisecond
	parallelism    = 10 // Terraform's default
)

const planSetup = `
CREATE DATABASE d; CREATE USER ana; CREATE ROLE analyst;
CREATE PROCEDURE d.public.act(ids VARCHAR) RETURNS VARCHAR LANGUAGE SQL EXECUTE AS OWNER AS $$ BEGIN RETURN ids; END $$;
GRANT USAGE ON DATABASE d TO APPLICATION SNOWFLAKE;
GRANT USAGE ON SCHEMA d.public TO APPLICATION SNOWFLAKE;
GRANT USAGE ON PROCEDURE d.public.act(VARCHAR) TO APPLICATION SNOWFLAKE;
`

const planHeader = `
terraform {
  required_providers {
    quota = { source = "terraformproviderquota/quota" }
  }
}
`

// planQuota is a quota with five dependent resources.
const planQuota = `
resource "quota" "q%[1]d" {
  database         = "d"
  schema           = "public"
  name             = "q%[1]d"
  monthly_limit    = 1000
  shared_resources = [{ domain = "AI FUNCTION" }]
}
resource "quota_scope" "q%[1]d" {
  quota         = quota.q%[1]d.id
  include_roles = ["analyst"]
}
resource "quota_enforcement" "q%[1]d" {
  quota = quota_scope.q%[1]d.quota
}
resource "quota_notification_threshold" "q%[1]d" {
  quota     = quota_scope.q%[1]d.quota
  threshold = 80
}
resource "quota_custom_action" "q%[1]d" {
  quota     = quota_scope.q%[1]d.quota
  procedure = "d.public.act(VARCHAR)"
  threshold = 100
}
resource "quota_user_override" "q%[1]d" {
  quota = quota.q%[1]d.id
  user  = "ana"
  limit = 2000
}
`

// workspace is an applied configuration and its server.
type workspace struct {
	server     *process
	dir        string
	statements int // of the latest plan
}

func (b *bench) apply(quotas int) (*workspace, error) {
	name := fmt.Sprint("plan", quotas)
	server, err := b.serve(name, planSetup)
	if err != nil {
		return nil, err
	}
	config := []byte(planHeader)
	for q := range quotas {
		config = fmt.Appendf(config, planQuota, q)
	}
	w := &workspace{server: server, dir: filepath.Join(b.dir, name)}
	if err := os.WriteFile(filepath.Join(w.dir, "main.tf"), config, 0o600); err != nil {
		return nil, err
	}
	return w, w.terraform("init && terraform apply -auto-approve")
}

func (w *workspace) terraform(args string) error {
	cmd := w.server.client("sh", "-c", `exports="$(quota-server env)" && eval "$exports" && terraform `+args)
	cmd.Dir = w.dir
	return run(cmd)
}

// plan measures a plan that must find no change.
func (w *workspace) plan(delay time.Duration) measure {
	return func() (float64, error) {
		_, faultsErr := w.server.send(http.MethodDelete, "/v1/faults", nil)
		_, err := w.server.send(http.MethodDelete, "/v1/statements", nil)
		if err = errors.Join(faultsErr, err); err == nil && delay > 0 {
			_, err = w.server.send(http.MethodPost, "/v1/faults", fmt.Appendf(nil, `{"match":"","mode":"delay","delay":%q}`, delay))
		}
		if err != nil {
			return 0, err
		}
		seconds, err := timed(func() error { return w.terraform("plan -detailed-exitcode") })()
		if err != nil {
			return 0, err
		}
		reply, err := w.server.send(http.MethodGet, "/v1/statements", nil)
		if err != nil {
			return 0, err
		}
		var log struct{ Statements []struct{} }
		err = json.Unmarshal(reply, &log)
		w.statements = len(log.Statements)
		return seconds, err
	}
}

func benchPlan(b *bench) error {
	ten, err := b.apply(10)
	if err != nil {
		return err
	}
	hundred, err := b.apply(100)
	if err != nil {
		return err
	}
	seconds, err := interleave(hundred.plan(0), hundred.plan(statementDelay), ten.plan(statementDelay))
	if err != nil {
		return err
	}
	undelayed, delayed, tenth := seconds[0], seconds[1], seconds[2]
	floor := float64(hundred.statements)*statementDelay.Seconds()/parallelism + undelayed
	atMost("plan of 100 quotas / floor", delayed/floor, 1.5,
		fmt.Sprintf("%.1f against %.1f s; %d statements, %.1f s with no delay", delayed, floor, hundred.statements, undelayed))
	atMost("plan of 100 quotas / 10 quotas", delayed/tenth, 12, fmt.Sprintf("%.1f against %.1f s", delayed, tenth))
	return nil
}
