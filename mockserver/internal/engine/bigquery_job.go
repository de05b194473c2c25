package engine

import (
	"regexp"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/querylimit"
)

// BigQueryJobKey identifies a job.
type BigQueryJobKey struct {
	Project querylimit.Project `json:"project"`
	ID      string             `json:"id"`
}

func (k BigQueryJobKey) String() string { return string(k.Project) + ":" + k.ID }

// BigQueryRequest is a query, reduced to what it would cost.
type BigQueryRequest struct {
	BigQueryJobKey
	Bytes int64 `json:"bytes"`
	// MaxBytes is the query's own cap, or zero.
	MaxBytes int64 `json:"max_bytes,omitempty"`
	// DryRun asks for an estimate, which is free, never refused and not kept.
	DryRun bool `json:"-"`
}

// OverOwnCap reports whether the query fails on its own cap, before any limit is checked.
func (r BigQueryRequest) OverOwnCap() bool {
	return !r.DryRun && r.MaxBytes > 0 && r.Bytes > r.MaxBytes
}

// BigQueryJob is a query and what became of it. Jobs end as they start.
type BigQueryJob struct {
	BigQueryRequest
	Principal string    `json:"principal"`
	At        time.Time `json:"at"`
	// Exceeded is the limit that refused the query, or empty.
	Exceeded querylimit.Per `json:"exceeded,omitempty"`
}

func (j *BigQueryJob) key() BigQueryJobKey { return j.BigQueryJobKey }

// Billed returns the bytes that the job used up.
func (j *BigQueryJob) Billed() int64 {
	if j.DryRun || j.OverOwnCap() || j.Exceeded != "" {
		return 0
	}
	return j.Bytes
}

var jobIDPattern = regexp.MustCompile(`^[\w-]+$`)

const maxJobIDLength = 1024

// RunBigQueryJob admits a query and bills it in one step, or refuses it and
// bills nothing. A refusal is part of the job, not an error. An ID that is
// taken is an Exists error, so no job is billed twice.
func (tx *Tx) RunBigQueryJob(caller BigQueryCaller, request BigQueryRequest) (*BigQueryJob, error) {
	job := &BigQueryJob{BigQueryRequest: request, Principal: caller.Principal, At: tx.now}
	switch {
	case len(job.ID) > maxJobIDLength || !jobIDPattern.MatchString(job.ID):
		return nil, refuse(Invalid, "Invalid job ID. Use up to %d letters, digits, underscores and dashes.", maxJobIDLength)
	case job.Bytes < 0 || job.MaxBytes < 0:
		return nil, refuse(Invalid, "A number of bytes cannot be negative.")
	case job.DryRun:
		return job, nil
	case tx.bigQueryJobs.rows[job.key()] != nil:
		return nil, refuse(Exists, "Already Exists: Job %s", job.key())
	}
	who := principalKey{Project: job.Project, Principal: job.Principal}
	if !job.OverOwnCap() {
		job.Exceeded = tx.exceededBy(who, job.Bytes)
	}
	tx.billBytes(who, job.Billed())
	tx.bigQueryJobs.add(tx, job)
	return job, nil
}

// exceededBy returns the first limit that has no room for bytes, or "".
func (v *View) exceededBy(who principalKey, bytes int64) querylimit.Per {
	for _, per := range querylimit.Pers {
		limit := v.BigQueryLimit(querylimit.Key{Project: who.Project, Per: per})
		if bytes > limit.Effective.Bytes()-v.usedBy(who, per) { // A sum could overflow.
			return per
		}
	}
	return ""
}

// BigQueryJob finds one of the latest jobs, for the principal who ran it or an admin.
func (v *View) BigQueryJob(caller BigQueryCaller, key BigQueryJobKey) (*BigQueryJob, error) {
	job := v.bigQueryJobs.rows[key]
	switch {
	case job == nil:
		return nil, refuse(NotFound, "Not found: Job %s", key)
	case !caller.Admin && caller.Principal != job.Principal:
		return nil, refuse(Forbidden, "Access Denied: Job %s: Permission bigquery.jobs.get denied for %s.", key, caller.Principal)
	}
	return job, nil
}
