package engine

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"
	_ "time/tzdata" // The host may have no zone database.

	"github.com/terraformproviderquota/terraform-provider-quota/internal/querylimit"
)

var pacific = sync.OnceValue(func() *time.Location {
	location, err := time.LoadLocation("America/Los_Angeles")
	if err != nil {
		panic(err) // The zone is compiled in.
	}
	return location
})

// BigQueryReset returns the end of BigQuery's day: the next midnight, Pacific
// time. Twice a year that is not 24 hours after the last.
func (v *View) BigQueryReset() time.Time {
	year, month, day := v.now.In(pacific()).Date()
	return time.Date(year, month, day+1, 0, 0, 0, 0, pacific()).UTC()
}

type principalKey struct {
	Project   querylimit.Project `json:"project"`
	Principal string             `json:"principal"`
}

// principalUsage is what one principal was billed in one project, on the day
// that ends at Until.
type principalUsage struct {
	principalKey
	Until time.Time `json:"until"`
	Bytes int64     `json:"bytes"`
}

func (u *principalUsage) key() principalKey { return u.principalKey }

func (t *bigQueryTables) indexPrincipalUsage(before, after *principalUsage) {
	if before != nil {
		if t.projectBytes[before.Project] -= before.Bytes; t.projectBytes[before.Project] == 0 {
			delete(t.projectBytes, before.Project)
		}
	}
	if after != nil {
		t.projectBytes[after.Project] += after.Bytes
		t.usageUntil = after.Until
	}
}

// usageToday returns the bytes billed, by principal and by project. A past
// day's read as none, so the reset depends on no job having run at midnight.
func (v *View) usageToday() (map[principalKey]*principalUsage, map[querylimit.Project]int64) {
	if !v.now.Before(v.usageUntil) {
		return nil, nil
	}
	return v.bigQueryUsage.rows, v.projectBytes
}

// usedBy returns the bytes that count towards one of a principal's two limits.
func (v *View) usedBy(who principalKey, per querylimit.Per) int64 {
	principals, projects := v.usageToday()
	if per == querylimit.PerProject {
		return projects[who.Project]
	}
	if usage := principals[who]; usage != nil {
		return usage.Bytes
	}
	return 0
}

// highestUsage returns the most that any principal has used of a limit.
func (v *View) highestUsage(key querylimit.Key) (highest int64) {
	principals, _ := v.usageToday()
	for who := range principals {
		if who.Project == key.Project {
			highest = max(highest, v.usedBy(who, key.Per))
		}
	}
	return highest
}

func (tx *Tx) billBytes(who principalKey, bytes int64) {
	if bytes == 0 {
		return
	}
	total := tx.usedBy(who, querylimit.PerUser) + bytes
	until := tx.BigQueryReset()
	if !until.Equal(tx.usageUntil) {
		tx.bigQueryUsage.deleteWhere(tx, func(*principalUsage) bool { return true })
	}
	tx.bigQueryUsage.put(tx, &principalUsage{principalKey: who, Until: until, Bytes: total})
}

// BigQueryProject is where a project stands today.
type BigQueryProject struct {
	Project                 querylimit.Project
	ProjectLimit, UserLimit BigQueryLimit
	// Bytes is what all of Principals were billed together.
	Bytes int64
	// Principals are those billed today, the heaviest first.
	Principals []BigQueryPrincipal
}

// BigQueryPrincipal is what one principal was billed today in one project.
type BigQueryPrincipal struct {
	Name  string
	Bytes int64
}

// BigQueryProjects lists, by name, the projects that have an override or were billed today.
func (v *View) BigQueryProjects() []BigQueryProject {
	principals, projectBytes := v.usageToday()
	billed := map[querylimit.Project][]BigQueryPrincipal{}
	for key := range v.bigQueryOverrides.rows {
		billed[key.Project] = nil
	}
	for who, usage := range principals {
		billed[who.Project] = append(billed[who.Project], BigQueryPrincipal{Name: who.Principal, Bytes: usage.Bytes})
	}
	projects := make([]BigQueryProject, 0, len(billed))
	for _, project := range slices.Sorted(maps.Keys(billed)) {
		slices.SortFunc(billed[project], func(a, b BigQueryPrincipal) int {
			return cmp.Or(cmp.Compare(b.Bytes, a.Bytes), cmp.Compare(a.Name, b.Name))
		})
		projects = append(projects, BigQueryProject{
			Project:      project,
			ProjectLimit: v.BigQueryLimit(querylimit.Key{Project: project, Per: querylimit.PerProject}),
			UserLimit:    v.BigQueryLimit(querylimit.Key{Project: project, Per: querylimit.PerUser}),
			Bytes:        projectBytes[project],
			Principals:   billed[project],
		})
	}
	return projects
}
