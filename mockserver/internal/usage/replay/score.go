package replay

import (
	"cmp"
	"maps"
	"slices"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/domain"
	"github.com/terraformproviderquota/terraform-provider-quota/mockserver/internal/engine"
)

// score attributes the rows of a replay, and the blocks and alerts that they
// cause, to quotas and surfaces.
type score struct {
	view     *engine.View
	quotas   map[engine.ID]*quotaTally
	surfaces map[domain.Surface]*tally
	// today is the credits wanted so far in the clock's day. Scopes are looked
	// at once a day, not once a row.
	today    map[spend]credit.Amount
	meters   []engine.Meter
	meterAt  map[engine.Meter]int
	spenders userSet
}

// spend is a user and an index into score.meters. It holds no pointer, so that
// the collector need not read a day's worth of them.
type spend struct {
	user  engine.ID
	meter int
}

func newScore(tx *engine.Tx) *score {
	s := &score{
		view: &tx.View, quotas: map[engine.ID]*quotaTally{}, surfaces: map[domain.Surface]*tally{},
		today: map[spend]credit.Amount{}, meterAt: map[engine.Meter]int{}, spenders: userSet{},
	}
	for _, surface := range domain.Surfaces {
		s.surfaces[surface] = newTally()
	}
	for _, b := range tx.Quotas().Blocks(0) {
		s.quota(b.Quota).addBlock(&Block{
			userID: b.User, Cycle: b.Cycle, Since: b.Since, Until: b.Until, Limit: b.Limit, Spend: b.Spend,
		})
	}
	tx.Observe(engine.Observer{
		History: s.addHistory,
		Breach:  func(quota, user engine.ID, b engine.Breach) { s.quota(quota).addBreach(user, b) },
		Message: func(m engine.Message) { s.quota(m.QuotaID).messages[m.Kind]++ },
	})
	return s
}

// quota also has a tally for a quota that was just dropped, since that acts
// until the drop takes effect. The report leaves it out.
func (s *score) quota(id engine.ID) *quotaTally {
	if s.quotas[id] == nil {
		s.quotas[id] = newQuotaTally()
	}
	return s.quotas[id]
}

func (s *score) addHistory(e engine.HistoryEntry) {
	if t := s.quota(e.Quota); e.Action == engine.ActionBlocked {
		t.addBlock(&Block{userID: e.User, Cycle: e.Cycle, Since: e.At, Until: e.Until, Limit: e.Limit, Spend: e.Credits})
	} else {
		t.latest[blockKey{e.User, e.Cycle}].Until = e.At
	}
}

// add counts a row that was just recorded.
func (s *score) add(event engine.UsageEvent, verdict engine.Verdict) {
	if event.Credits == 0 {
		return
	}
	user := s.view.Users().Named(event.User).ID
	meter, known := s.meterAt[event.Meter]
	if !known {
		meter, s.meters = len(s.meters), append(s.meters, event.Meter)
		s.meterAt[event.Meter] = meter
	}
	s.today[spend{user, meter}] = s.today[spend{user, meter}].Plus(event.Credits)

	// A verdict lists each quota's blocks together.
	for rest := verdict.Blocks; len(rest) > 0; {
		longest := rest[0]
		for ; len(rest) > 0 && rest[0].Quota == longest.Quota; rest = rest[1:] {
			if rest[0].Until.After(longest.Until) {
				longest = rest[0]
			}
		}
		s.quota(longest.Quota).deny(user, longest.Cycle, event.Credits)
	}

	if surface := event.Meter.Surface(); surface != "" {
		s.watchSurface(user, surface)
		if verdict.Surface != nil {
			s.surfaces[surface].deny(user, cycle.Daily, event.Credits)
		}
	}
}

// watchSurface notes a block under a daily limit, of which the engine keeps no history.
func (s *score) watchSurface(user engine.ID, surface domain.Surface) {
	usage := s.view.Usage().OnSurface(user, surface)
	if !usage.Blocked {
		return
	}
	t, now := s.surfaces[surface], s.view.Now()
	b := t.latest[blockKey{user, cycle.Daily}]
	if b == nil || !b.Until.IsZero() && !b.Until.After(now) {
		b = &Block{userID: user, Cycle: cycle.Daily, Since: now, Limit: credit.Whole(usage.Limit)}
		t.addBlock(b)
	}
	if b.Since.Equal(now) {
		b.Spend, b.Until = usage.Spend, usage.Until
	}
}

func (s *score) closeDay() {
	quotas := s.view.Quotas().All()
	spends := slices.SortedFunc(maps.Keys(s.today), func(a, b spend) int { return cmp.Compare(a.user, b.user) })
	for ofUser := range runsOf(spends, func(s *spend) engine.ID { return s.user }) {
		s.closeUsersDay(quotas, ofUser)
	}
	clear(s.today)
}

func (s *score) closeUsersDay(quotas []*engine.Quota, spends []spend) {
	user := spends[0].user
	s.spenders[user] = struct{}{}
	for _, q := range quotas {
		if !s.view.Quotas().Covers(q, user) {
			continue
		}
		if wanted := s.sumOf(spends, func(m engine.Meter) bool { return s.view.Quotas().Monitors(q, m) }); wanted > 0 {
			usage, _ := s.view.Usage().InQuota(q, user)
			s.quota(q.ID).addExcesses(s.view, user, &usage)
			s.quota(q.ID).addDay(user, wanted)
		}
	}
	for surface, t := range s.surfaces {
		wanted := s.sumOf(spends, func(m engine.Meter) bool { return m.Surface() == surface })
		if wanted > 0 && s.view.Usage().OnSurface(user, surface).Limit != engine.Unlimited {
			t.addDay(user, wanted)
		}
	}
}

func (s *score) sumOf(spends []spend, counts func(engine.Meter) bool) (sum credit.Amount) {
	for _, spend := range spends {
		if counts(s.meters[spend.meter]) {
			sum = sum.Plus(s.today[spend])
		}
	}
	return sum
}

func (s *score) closeMonth() {
	for _, t := range s.quotas {
		t.closeMonth()
	}
	for _, t := range s.surfaces {
		t.closeMonth()
	}
}

func (s *score) fill(r *Report) {
	for _, q := range s.view.Quotas().All() {
		r.Quotas = append(r.Quotas, s.quota(q.ID).report(s.view, q))
	}
	for _, surface := range domain.Surfaces {
		if t := s.surfaces[surface]; len(t.users) > 0 {
			r.CortexCode = append(r.CortexCode, Surface{surface, t.outcome(s.view)})
		}
	}
}

func (s *score) usersInNoQuota() int {
	outside := maps.Clone(s.spenders)
	for _, t := range s.quotas {
		for user := range t.users {
			delete(outside, user)
		}
	}
	return len(outside)
}
