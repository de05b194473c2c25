package engine

import (
	"cmp"
	"container/heap"
	"time"
)

// taskKind is stored, and orders the tasks of one instant.
type taskKind int

const (
	taskExpireBlocks taskKind = iota + 1
	taskCycleStart
	taskReview
	taskAlert
	taskBlockSummary
	// taskScheduledRun is a run of the object of KindTask or KindAlert whose id is in Quota.
	taskScheduledRun
)

// task is work that is due at a time. Tasks are never cancelled: each looks at
// the account when it runs, and may find nothing to do.
type task struct {
	At   int64    `json:"at"` // Unix nanoseconds, which unlike time.Time make a sound key
	Kind taskKind `json:"kind"`
	// Quota and User narrow the work; zero means every one.
	Quota ID `json:"quota,omitempty"`
	User  ID `json:"user,omitempty"`
}

func (t *task) key() task { return *t }

// agenda is a heap of tasks, so that moving the clock costs only the work due.
type agenda struct {
	tasks []task
	// position finds a task in the heap, so that a rollback can remove any.
	position map[task]int
}

func (a *agenda) Len() int { return len(a.tasks) }

func (a *agenda) Less(i, j int) bool {
	x, y := a.tasks[i], a.tasks[j]
	return cmp.Or(
		cmp.Compare(x.At, y.At), cmp.Compare(x.Kind, y.Kind), cmp.Compare(x.Quota, y.Quota), cmp.Compare(x.User, y.User),
	) < 0
}

func (a *agenda) Swap(i, j int) {
	a.tasks[i], a.tasks[j] = a.tasks[j], a.tasks[i]
	a.position[a.tasks[i]], a.position[a.tasks[j]] = i, j
}

func (a *agenda) Push(t any) {
	a.position[t.(task)] = len(a.tasks)
	a.tasks = append(a.tasks, t.(task))
}

func (a *agenda) Pop() any {
	last := a.tasks[len(a.tasks)-1]
	a.tasks = a.tasks[:len(a.tasks)-1]
	delete(a.position, last)
	return last
}

func (a *agenda) dueBy(now time.Time) bool { return a.Len() > 0 && a.tasks[0].At <= now.UnixNano() }

func (s *state) indexTask(before, after *task) {
	if before != nil {
		heap.Remove(&s.agenda, s.agenda.position[*before])
	}
	if after != nil {
		heap.Push(&s.agenda, *after)
	}
}

// schedule does the work at once if at has come, and otherwise puts it on the agenda.
func (tx *Tx) schedule(at time.Time, kind taskKind, quota, user ID) {
	t := task{At: at.UnixNano(), Kind: kind, Quota: quota, User: user}
	if at.After(tx.now) {
		tx.addTask(t)
	} else {
		tx.run(t, []ID{user})
	}
}

// addTask puts t on the agenda, unless it is there.
func (tx *Tx) addTask(t task) {
	if tx.tasks.rows[t] == nil {
		tx.tasks.put(tx, new(t))
	}
}

func (tx *Tx) runUntil(end time.Time) {
	for tx.agenda.dueBy(end) {
		// Tasks that differ only in their user run as one, so that they share
		// one admin summary and one call of a custom action.
		first := tx.agenda.tasks[0]
		var users []ID
		for tx.agenda.Len() > 0 {
			next := tx.agenda.tasks[0]
			if next.At != first.At || next.Kind != first.Kind || next.Quota != first.Quota {
				break
			}
			users = append(users, next.User)
			tx.tasks.delete(tx, next)
		}
		tx.setNow(time.Unix(0, first.At).UTC())
		tx.run(first, users)
	}
	tx.setNow(end)
}

func (tx *Tx) setNow(now time.Time) { tx.View = View{state: tx.state, engine: tx.engine, now: now} }

// run does t for the given users, which ascend.
func (tx *Tx) run(t task, users []ID) {
	if t.Kind == taskExpireBlocks {
		tx.expireBlocks()
		return
	}
	if t.Kind == taskScheduledRun {
		tx.startRun(t.Quota)
		return
	}
	members := tx.memberList
	if users[0] != 0 {
		members = make([]*member, len(users))
		for i, id := range users {
			members[i] = tx.members[id]
		}
	}
	for p := range tx.policies(t.Quota) {
		switch t.Kind {
		case taskCycleStart:
			tx.runCycleStartAction(p.Quota)
		case taskReview:
			tx.review(p, members)
		case taskAlert:
			tx.alert(p, members)
		case taskBlockSummary:
			tx.summarizeBlocksSince(p.Quota, tx.now.Add(-tx.Profile().SummaryLag))
		}
	}
}
