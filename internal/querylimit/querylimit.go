// Package querylimit names BigQuery's two custom query quotas, and reads and
// writes their sizes.
package querylimit

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// The service and the metric that both limits belong to.
const (
	Service = "bigquery.googleapis.com"
	Metric  = Service + "/quota/query/usage"
)

// Per says whose queries a limit adds up.
type Per string

// The two limits of every project.
const (
	PerProject Per = "PROJECT" // everyone's queries together
	PerUser    Per = "USER"    // each user's and service account's own
)

// Pers lists the limits in the order in which a query is checked against them.
var Pers = [...]Per{PerProject, PerUser}

// ParsePer reads PROJECT or USER in any case.
func ParsePer(text string) (Per, error) {
	p := Per(strings.ToUpper(text))
	if !slices.Contains(Pers[:], p) {
		return "", fmt.Errorf("%q names no BigQuery limit; use PROJECT or USER", text)
	}
	return p, nil
}

// QuotaID returns the name under which Google's refusals mention the limit.
func (p Per) QuotaID() string {
	if p == PerUser {
		return "QueryUsagePerUserPerDay"
	}
	return "QueryUsagePerDay"
}

// LimitID returns the last part of the limit's resource name, unescaped.
func (p Per) LimitID() string {
	if p == PerUser {
		return "/d/project/user"
	}
	return "/d/project"
}

// Project is the id or the number of a Google Cloud project.
type Project string

// Old projects have ids such as example.com:analytics.
var projectPattern = regexp.MustCompile(`^([a-z0-9][a-z0-9.-]{0,62}:)?[a-z0-9][a-z0-9-]{0,29}$`)

// ParseProject checks that text can name a project, and so is safe in a URL path.
func ParseProject(text string) (Project, error) {
	if !projectPattern.MatchString(text) {
		return "", fmt.Errorf("%q is not a project id or number; an id has up to 30 lower-case letters, digits and hyphens, such as analytics-prod", text)
	}
	return Project(text), nil
}

// Key identifies one limit.
type Key struct {
	Project Project `json:"project"`
	Per     Per     `json:"per"`
}

// Name returns the limit's resource name in the Service Usage API.
func (k Key) Name() string { return k.Project.MetricName() + "/limits/" + escape(k.Per.LimitID()) }

// MetricName returns the resource name of the metric that holds the limits of p.
func (p Project) MetricName() string {
	return "projects/" + string(p) + "/services/" + Service + "/consumerQuotaMetrics/" + escape(Metric)
}

func escape(id string) string { return strings.ReplaceAll(id, "/", "%2F") }
