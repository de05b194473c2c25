package engine_test

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/domain"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/ident"
)

// model is the rules with nothing clever: no counters, no agenda. After every
// change, and every hour, it adds up the whole list of events for every quota
// and user. Credits are whole.
type model struct {
	now    time.Time
	events []modelEvent
	teams  map[ident.Name]string
	power  map[ident.Name]bool
	quotas map[ident.Name]*modelQuota

	history, messages []string
}

type modelEvent struct {
	at      time.Time
	user    ident.Name
	domain  domain.Domain
	credits int64
}

type userCycle struct {
	user  ident.Name
	cycle cycle.Cycle
}

type modelOverride struct {
	limit   int64
	expires time.Time
}

// trigger is a threshold, or a custom action if its cycle is empty.
type trigger struct {
	percent  int64
	strategy cycle.Strategy
	cycle    cycle.Cycle
}

type modelQuota struct {
	domains            map[domain.Domain]bool
	limits             map[cycle.Cycle]int64
	overrides          map[userCycle]modelOverride
	enforce, resets    bool
	operator           string // "" for all users; else over the team "a" and the role POWER
	excludeTeamB       bool
	included, excluded ident.Name
	// triggers holds when each one last fired for each user.
	triggers map[trigger]map[ident.Name]time.Time
	blocked  map[userCycle]time.Time
}

func newModelQuota() *modelQuota {
	return &modelQuota{
		domains: map[domain.Domain]bool{}, limits: map[cycle.Cycle]int64{}, overrides: map[userCycle]modelOverride{},
		triggers: map[trigger]map[ident.Name]time.Time{}, blocked: map[userCycle]time.Time{},
	}
}

func (m *model) inScope(q *modelQuota, user ident.Name) bool {
	switch tagged := m.teams[user] == "a"; {
	case user == q.included:
		return true
	case user == q.excluded, q.excludeTeamB && m.teams[user] == "b":
		return false
	case q.operator == "UNION":
		return tagged || m.power[user]
	case q.operator == "INTERSECTION":
		return tagged && m.power[user]
	default:
		return true
	}
}

func (m *model) spend(q *modelQuota, k userCycle) (sum int64) {
	for _, e := range m.events {
		if e.user == k.user && q.domains[e.domain] && !e.at.Before(k.cycle.Start(m.now)) {
			sum += e.credits
		}
	}
	return sum
}

func (m *model) limit(q *modelQuota, k userCycle) int64 {
	if o, ok := q.overrides[k]; ok && m.now.Before(o.expires) {
		return o.limit
	}
	return q.limits[k.cycle]
}

func (m *model) breached(q *modelQuota, k userCycle, t trigger) bool {
	figure := big.NewRat(m.spend(q, k), 1)
	if t.strategy == cycle.Projected {
		start := k.cycle.Start(m.now)
		hours := int64(m.now.Sub(start).Hours())
		if k.cycle == cycle.Monthly {
			hours = max(hours, 24)
		} else if hours < 12 {
			return false
		}
		figure.Mul(figure, big.NewRat(int64(k.cycle.End(m.now).Sub(start).Hours()), hours))
	}
	return m.limit(q, k) > 0 && figure.Cmp(big.NewRat(m.limit(q, k)*t.percent, 100)) >= 0
}

func (m *model) quiet(q *modelQuota, k userCycle, t trigger) bool {
	last := q.triggers[t][k.user]
	return !last.Before(k.cycle.Start(m.now)) && (t.strategy == cycle.Actual || m.now.Sub(last) < 24*time.Hour)
}

func (m *model) note(log *[]string, parts ...any) {
	*log = append(*log, fmt.Sprintln(append([]any{m.now.Format(short)}, parts...)...))
}

func (m *model) evaluate() {
	for name, q := range m.quotas {
		for _, user := range testUsers {
			silenced := !m.inScope(q, user)
			for _, c := range []cycle.Cycle{cycle.Monthly, cycle.Weekly, cycle.Daily} {
				k := userCycle{user, c}
				if silenced = m.block(name, q, k) || silenced; !silenced {
					m.notify(name, q, k, cycle.Actual)
					m.notify(name, q, k, cycle.Projected)
				}
			}
			month := userCycle{user, cycle.Monthly}
			for t := range q.triggers {
				if t.cycle == "" && m.inScope(q, user) && m.breached(q, month, t) && !m.quiet(q, month, t) {
					q.triggers[t][user] = m.now
					m.note(&m.messages, "custom_action", name, user, cycle.Monthly, t.percent, t.strategy)
				}
			}
		}
	}
}

func (m *model) block(name ident.Name, q *modelQuota, k userCycle) bool {
	limit, spend := m.limit(q, k), m.spend(q, k)
	was, is := q.blocked[k].After(m.now), q.enforce && m.inScope(q, k.user) && limit > 0 && spend >= limit
	switch {
	case is && !was:
		q.blocked[k] = k.cycle.End(m.now)
		m.note(&m.history, "BLOCKED", k.user, k.cycle, spend, "of", limit)
		m.note(&m.messages, "blocked", name, k.user, k.cycle, 0, "")
		m.note(&m.messages, "admin_summary", name, k.user, k.cycle, 0, "")
	case was && !is:
		delete(q.blocked, k)
		m.note(&m.history, "UNBLOCKED", k.user, k.cycle, 0, "of", limit)
		m.note(&m.messages, "unblocked", name, k.user, k.cycle, 0, "")
	}
	return is
}

func (m *model) notify(name ident.Name, q *modelQuota, k userCycle, strategy cycle.Strategy) {
	highestFirst := slices.SortedFunc(maps.Keys(q.triggers), func(a, b trigger) int { return int(b.percent - a.percent) })
	for _, t := range highestFirst {
		if t.cycle != k.cycle || t.strategy != strategy {
			continue
		}
		breached, quiet := m.breached(q, k, t), m.quiet(q, k, t)
		if breached && !quiet {
			q.triggers[t][k.user] = m.now
			m.note(&m.messages, "threshold", name, k.user, k.cycle, t.percent, strategy)
			m.note(&m.messages, "admin_summary", name, k.user, k.cycle, t.percent, strategy)
		}
		if breached || quiet && strategy == cycle.Projected {
			return
		}
	}
}

func (m *model) advance(hours int) {
	for range hours {
		m.now = m.now.Add(time.Hour)
		for name, q := range m.quotas {
			if q.resets && m.now.Day() == 1 && m.now.Hour() == 0 {
				m.note(&m.messages, "cycle_start_action", name)
			}
		}
		m.evaluate()
	}
}

func (m *model) blocks() (lines []string) {
	for _, q := range m.quotas {
		for k, until := range q.blocked {
			if until.After(m.now) {
				lines = append(lines, fmt.Sprint(k.user, " ", k.cycle, " until ", until.Format("01-02")))
			}
		}
	}
	return lines
}
