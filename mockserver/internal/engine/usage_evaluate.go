package engine

import (
	"cmp"
	"slices"
)

// Evaluate lets every quota react to the spend recorded since the last Evaluate.
func (h UsageTx) Evaluate() {
	tx, spenders := h.tx, h.tx.spenders
	if len(spenders) == 0 {
		return
	}
	tx.spenders = spenders[:0]
	for _, m := range spenders {
		m.awaitsEvaluation = false
	}
	if len(spenders) == 1 { // Most requests are for one user, and need no grouping.
		for _, id := range tx.quotasOver(spenders[0]) {
			for p := range tx.policies(id) { // The cache may name a quota that is gone.
				if p.concerns(spenders[0]) {
					tx.react(p, spenders)
				} else {
					tx.react(p, nil)
				}
			}
		}
		return
	}

	// Few spenders concern a quota. Picking them user by user reads each counter from
	// main memory once, where quota by quota would read it again for every quota.
	slices.SortFunc(spenders, func(a, b *member) int { return cmp.Compare(a.ID, b.ID) })
	concerned := map[ID][]*member{}
	for _, m := range spenders {
		for _, id := range tx.quotasOver(m) {
			for p := range tx.policies(id) {
				members := concerned[id]
				if p.concerns(m) {
					members = append(members, m)
				}
				concerned[id] = members
			}
		}
	}
	for p := range tx.policies(0) {
		if members, covers := concerned[p.ID]; covers {
			tx.react(p, members)
		}
	}
}

// concerns reports whether the quota may have a block or an alert for m to begin or end.
func (p policy) concerns(m *member) bool {
	usage := p.usageOf(m)
	for i := range usage {
		s := &usage[i]
		if s.Over() || s.Block != nil || slices.ContainsFunc(p.rules.Thresholds, func(t Threshold) bool {
			return t.Cycle == s.Cycle && (p.view.breaches(s, t.Strategy, t.Percent) || p.view.warmsUp(s.Cycle, t.Strategy))
		}) {
			return true
		}
	}
	return slices.ContainsFunc(p.rules.Actions, func(a Action) bool {
		return p.view.breaches(&usage[monthly], a.Strategy, a.Percent)
	})
}

// react follows spend under a quota, and blocks and alerts those whom it concerns.
func (tx *Tx) react(p policy, concerned []*member) {
	tx.requestBlocks(p, concerned)
	tx.requestAlerts(p, concerned)
}
