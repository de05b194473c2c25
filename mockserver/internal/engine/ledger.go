package engine

import "time"

// Ledger visits each usage event since from, by time, as a Spending that starts at that time.
func (v *View) Ledger(from time.Time, visit func(seq int64, s Spending) error) error {
	span := LogQuery{From: from}.clamped()
	return v.engine.store.UsageBetween(span.From, span.To, func(u Usage) error {
		return visit(u.Seq, Spending{u.At, v.User(u.User), v.metersByID[u.Meter], u.Meter, u.Credits})
	})
}
