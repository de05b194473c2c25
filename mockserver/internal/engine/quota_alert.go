package engine

import (
	"slices"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
)

const (
	// cooldown separates two firings of a projected threshold or action.
	cooldown = 24 * time.Hour
	// warmUp is how long a day or week runs before it is projected.
	warmUp = 12 * time.Hour
	// leastElapsed keeps the first minutes of a month from projecting wildly.
	leastElapsed = 24 * time.Hour
)

// firingKey identifies a user and a threshold or, if Action is set, a custom action.
type firingKey struct {
	Quota    ID             `json:"quota"`
	User     ID             `json:"user"`
	Cycle    cycle.Cycle    `json:"cycle"`
	Strategy cycle.Strategy `json:"strategy"`
	Percent  int64          `json:"percent"`
	Action   ID             `json:"action,omitempty"`
}

// firing records when a threshold or a custom action last fired for a user.
type firing struct {
	firingKey
	At time.Time `json:"at"`
}

func (f *firing) key() firingKey { return f.firingKey }

// fired reports whether k has fired in this cycle, and may not fire again yet.
func (v *View) fired(k firingKey) bool {
	f := v.firings.rows[k]
	return f != nil && !f.At.Before(k.Cycle.Start(v.now)) && (k.Strategy == cycle.Actual || v.now.Sub(f.At) < cooldown)
}

func (tx *Tx) recordFiring(p policy, k firingKey) {
	tx.firings.put(tx, &firing{firingKey: k, At: tx.now})
	if again := tx.now.Add(cooldown); k.Strategy == cycle.Projected && again.Before(k.Cycle.End(tx.now)) {
		tx.scheduleAlert(p, again, k.User)
	}
}

// forgetStaleFirings drops the firings of thresholds and actions that are gone, so
// that one added again fires again. Only a review of everyone can find any.
func (tx *Tx) forgetStaleFirings(p policy, members []*member) {
	if len(members) < len(tx.memberList) {
		return
	}
	tx.firings.deleteWhere(tx, func(f *firing) bool {
		if f.Quota != p.ID {
			return false
		}
		if f.Action != 0 {
			return !slices.ContainsFunc(p.rules.Actions, func(a Action) bool { return a.ID == f.Action })
		}
		return !slices.ContainsFunc(p.rules.Thresholds, func(t Threshold) bool {
			return p.firingOf(t, f.User) == f.firingKey && !t.AddedAt.After(f.At)
		})
	})
}

func (p policy) firingOf(t Threshold, user ID) firingKey {
	return firingKey{Quota: p.ID, User: user, Cycle: t.Cycle, Strategy: t.Strategy, Percent: t.Percent}
}

func (p policy) alertInterval() time.Duration {
	if p.rules.Tier == Tier1H {
		return p.view.Profile().FastAlertInterval
	}
	return p.view.Profile().AlertInterval
}

func (p policy) hasAlerts() bool { return len(p.rules.Thresholds)+len(p.rules.Actions) > 0 }

// requestAlerts follows a change that may have breached a threshold.
func (tx *Tx) requestAlerts(p policy, members []*member) {
	switch {
	case !p.hasAlerts():
	case p.alertInterval() == 0:
		tx.alert(p, members)
	default:
		tx.scheduleAlert(p, tx.now.Add(time.Nanosecond), 0)
	}
}

// scheduleAlert asks for an evaluation at or after a time. Periodic ones fall
// on multiples of the interval from midnight and cover all users. They run only
// on request, because without a change they would find nothing.
func (tx *Tx) scheduleAlert(p policy, at time.Time, user ID) {
	if interval := p.alertInterval(); interval > 0 {
		at, user = at.Add(interval-time.Nanosecond).Truncate(interval), 0
	}
	tx.addTask(task{At: at.UnixNano(), Kind: taskAlert, Quota: p.ID, User: user})
}

// comparedSpend returns what a threshold is compared with. It is zero while a
// projection is warming up.
func (v *View) comparedSpend(s *CycleUsage, strategy cycle.Strategy) credit.Amount {
	switch {
	case strategy == cycle.Actual:
		return s.Spend
	case v.warmsUp(s.Cycle, strategy):
		return 0
	}
	length, elapsed := v.progress(s.Cycle)
	if s.Cycle == cycle.Monthly {
		elapsed = max(elapsed, leastElapsed)
	}
	return s.Spend.Scale(int64(length), int64(elapsed))
}

// progress returns how long the current cycle is, and how much of it has passed.
func (v *View) progress(c cycle.Cycle) (length, elapsed time.Duration) {
	p := &v.periods[slices.Index(cycle.All[:], c)]
	if p.length == 0 {
		start := c.Start(v.now)
		*p = period{c.End(v.now).Sub(start), v.now.Sub(start)}
	}
	return p.length, p.elapsed
}

type period struct{ length, elapsed time.Duration }

func (v *View) warmsUp(c cycle.Cycle, strategy cycle.Strategy) bool {
	if strategy != cycle.Projected || c == cycle.Monthly {
		return false
	}
	_, elapsed := v.progress(c)
	return elapsed < warmUp
}

func (v *View) breaches(s *CycleUsage, strategy cycle.Strategy, percent int64) bool {
	return s.Limit > 0 && v.comparedSpend(s, strategy) >= s.Limit.Scale(percent, 100)
}

// Breach is a threshold that fired, or a block, as an admin summary lists it.
type Breach struct {
	User  string      `json:"user"`
	Cycle cycle.Cycle `json:"cycle"`
	// Threshold and Strategy are zero for a block.
	Threshold    int64          `json:"threshold,omitempty"`
	Strategy     cycle.Strategy `json:"strategy,omitempty"`
	Spend        credit.Amount  `json:"spend"`
	Limit        credit.Amount  `json:"limit"`
	BlockedUntil time.Time      `json:"blocked_until,omitzero"`
}

// alert is one evaluation of a quota's thresholds and custom actions.
func (tx *Tx) alert(p policy, members []*member) {
	var breaches []Breach
	var triggeredBy [MaxActions][]*User
	for _, m := range members {
		if len(m.counter) == 0 || !tx.covers(p, m) {
			continue
		}
		usage := p.usageOf(m)
		for i := range usage {
			if usage[i].Block != nil {
				break // A block silences its own cycle and the shorter ones.
			}
			breaches = tx.fireThreshold(breaches, p, m, &usage[i], cycle.Actual)
			breaches = tx.fireThreshold(breaches, p, m, &usage[i], cycle.Projected)
		}
		for i, a := range p.rules.Actions {
			k := firingKey{
				Quota: p.ID, User: m.ID, Cycle: cycle.Monthly, Strategy: a.Strategy, Percent: a.Percent, Action: a.ID,
			}
			if tx.breaches(&usage[monthly], a.Strategy, a.Percent) && !tx.fired(k) {
				tx.recordFiring(p, k)
				triggeredBy[i] = append(triggeredBy[i], m.User)
			}
		}
	}
	if len(breaches) > 0 {
		tx.notifyAdmins(p.ID, thresholdSummary(p.Quota, breaches))
	}
	for i := range p.rules.Actions {
		if len(triggeredBy[i]) > 0 {
			tx.call(p.Quota, CustomAction, &p.rules.Actions[i], triggeredBy[i])
		}
	}
}

// fireThreshold fires the highest breached threshold of one cycle and strategy,
// if it is due, and appends it to breaches.
func (tx *Tx) fireThreshold(breaches []Breach, p policy, m *member, s *CycleUsage, strategy cycle.Strategy) []Breach {
	if s.Spend == 0 || s.Limit == 0 {
		return breaches
	}
	var highest Threshold
	for _, t := range p.rules.Thresholds {
		if t.Cycle != s.Cycle || t.Strategy != strategy {
			continue
		}
		if tx.warmsUp(s.Cycle, strategy) {
			tx.scheduleAlert(p, s.Cycle.Start(tx.now).Add(warmUp), 0)
		}
		// A projection falls as time passes. Without the second test it would
		// fire each lower threshold on its way down.
		if t.Percent > highest.Percent &&
			(tx.breaches(s, strategy, t.Percent) || strategy == cycle.Projected && tx.fired(p.firingOf(t, m.ID))) {
			highest = t
		}
	}
	if highest.Percent == 0 || tx.fired(p.firingOf(highest, m.ID)) {
		return breaches
	}

	tx.recordFiring(p, p.firingOf(highest, m.ID))
	b := Breach{User: m.Label(), Cycle: s.Cycle, Threshold: highest.Percent, Strategy: strategy, Spend: s.Spend, Limit: s.Limit}
	if tx.observer.Breach != nil {
		tx.observer.Breach(p.ID, m.ID, b)
	}
	if highest.NotifyUser && tx.mailUser(p.Quota, m.User, thresholdMail(p.Quota, *s, highest, tx.comparedSpend(s, strategy))) {
		tx.logEvent(p.Quota, Info, "QUOTA_USER_NOTIFICATION_SENT", "Notification sent to "+m.Label()+".")
	}
	return append(breaches, b)
}
