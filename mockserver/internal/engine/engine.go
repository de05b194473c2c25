// Package engine holds the rules of a Snowflake account with per-user quotas:
// its objects and privileges, who is in which scope, what they spent, who is
// blocked and who is told. It knows neither HTTP nor SQL, and time is an input.
//
// The account lives in memory and every change is written through to a Store.
// Adapters read inside Engine.View and write inside Engine.Update. Records that
// those hand out are never changed in place, so they stay valid afterwards and
// must not be modified.
//
// Checks and logins must not wait for slow work. They use Glance and UpdateLogins,
// which pass every View, and a slow change uses UpdateAside, which they pass too.
package engine

import (
	"cmp"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"
)

// Options configure Open.
type Options struct {
	Profile Profile
	// Clock freezes time at this instant, or later if the account has seen a
	// later one. An account that was frozen once stays frozen.
	Clock time.Time
	// Wall is the time that an unfrozen account follows; nil means time.Now.
	Wall func() time.Time
	// Routes are the destinations that messages are really delivered to.
	Routes []Route
	// Runner runs the procedures of actions, and tasks and alerts. Without one, calls are only recorded.
	Runner Runner
	// Logger hears of background work that fails. It may be nil.
	Logger *slog.Logger
}

// Engine is one account. It is safe for concurrent use.
type Engine struct {
	store   Store
	options Options

	// An Update takes these three in order, and holds them until its change is on
	// disk, so no reader sees what a failed commit would take back. While it waits
	// for an UpdateAside (turn) or a View (views), it holds up no Glance (mu).
	turn      sync.Mutex
	views, mu sync.RWMutex
	state     atomic.Pointer[state]
	// aside is set while an UpdateAside has the store's writer. It changes under mu.
	aside atomic.Bool
	// postponed are the writes of the logins that came meanwhile. mu guards them.
	postponed []func(Writer) error

	// moving makes moves of the clock add up, though each may take several Updates.
	moving sync.Mutex

	health     health
	dueWaiters chan chan struct{}

	usage    *usageQueue
	outgoing chan struct{}
	closing  chan struct{}
	workers  sync.WaitGroup

	callsDue    chan struct{}
	callWaiters chan chan struct{}
	ended       callOutcome // only runCalls uses it
}

// Open loads the account in store, or creates one, and runs the work that fell
// due while it was closed.
func Open(store Store, options Options) (*Engine, error) {
	if options.Wall == nil {
		options.Wall = time.Now
	}
	options.Logger = cmp.Or(options.Logger, slog.New(slog.DiscardHandler))
	e := &Engine{
		store:    store,
		options:  options,
		usage:    newUsageQueue(),
		outgoing: make(chan struct{}, 1),
		closing:  make(chan struct{}),

		dueWaiters:  make(chan chan struct{}),
		callsDue:    make(chan struct{}, 1),
		callWaiters: make(chan chan struct{}),
	}
	if !options.Clock.IsZero() {
		if err := checkTime(options.Clock); err != nil {
			return nil, err
		}
	}
	loaded, err := loadState(store)
	if err != nil {
		return nil, fmt.Errorf("reading the account: %w", err)
	}
	e.state.Store(loaded)
	_, err = e.update(func(tx *Tx) error {
		if !options.Clock.IsZero() {
			tx.freeze(options.Clock)
		}
		if tx.header.LastID == 0 {
			tx.bootstrap()
		}
		tx.emptyBrokenIntersections() // Format 1 can hold some.
		return nil
	})
	if err != nil {
		return nil, err
	}
	e.workers.Go(e.commitUsage)
	e.workers.Go(e.followWallClock)
	e.workers.Go(e.runCalls)
	e.awaitCalls()
	return e, nil
}

// Close stops background work and saves the counters, which makes the next
// Open quicker. It does not close the store.
func (e *Engine) Close() error {
	close(e.closing)
	e.usage.close()
	e.workers.Wait()
	return e.Update(func(tx *Tx) error {
		tx.saveCounters()
		return nil
	})
}

// View is a consistent reading of the account at one instant.
type View struct {
	*state
	engine *Engine
	now    time.Time
	// These are worked out from now on first use.
	calendar calendar
	periods  [len(calendar{})]period
}

// Now returns the account's time, in UTC.
func (v *View) Now() time.Time { return v.now }

// Profile returns the delays that the account runs with.
func (v *View) Profile() Profile { return v.engine.options.Profile }

// View calls read under the read lock. read must not call the Engine.
func (e *Engine) View(read func(*View) error) error { return e.view(&e.views, e.catchUp, read) }

// Glance is View for a reading that takes microseconds. It waits only for a change that is being written.
func (e *Engine) Glance(read func(*View) error) error { return e.view(&e.mu, e.awaitDueWork, read) }

func (e *Engine) view(lock *sync.RWMutex, catchUp func(), read func(*View) error) error {
	lock.RLock()
	v := e.current()
	// During an UpdateAside, or with a full disk, the work stays due and reading goes on without it.
	if v.agenda.dueBy(v.now) && !e.aside.Load() {
		lock.RUnlock()
		catchUp()
		lock.RLock()
		v = e.current()
	}
	defer lock.RUnlock()
	return read(&v)
}

func (e *Engine) current() View {
	s := e.state.Load()
	return View{state: s, engine: e, now: e.now(s)}
}

// Tx is a View that can also change the account.
type Tx struct {
	View
	writer Writer // begun by the first write
	writes int
	err    error // the first failure of the store; later writes are skipped

	spenders []*member // whose spend awaits Evaluate
	observer Observer

	cause       *Call // whose body makes this change, if any
	queuedCalls bool

	undo undoLog
	// onFork is set if the state is a copy, which a failure simply drops.
	onFork bool
	// postpones is set if writes are only gathered, in postponed.
	postpones bool
	postponed []func(Writer) error
}

// Update calls change and commits what it did before returning. If change or
// the commit fails, nothing has happened. change must not call the Engine.
//
// Work that has fallen due runs first. It is kept if change fails before its
// first write, and otherwise undone with it, to run again in the next Update.
//
// If the change sets off actions, Update returns once their procedures have run.
func (e *Engine) Update(change func(*Tx) error) error {
	queuedCalls, err := e.update(change)
	if queuedCalls {
		e.awaitCalls()
	}
	return err
}

// update is Update without the wait. It reports whether the change queued calls.
func (e *Engine) update(change func(*Tx) error) (bool, error) {
	e.turn.Lock()
	defer e.turn.Unlock()
	e.views.Lock()
	defer e.views.Unlock()
	e.mu.Lock()
	defer e.mu.Unlock()
	tx := e.begin()
	defer tx.rollback()

	tx.writePostponed()
	tx.runUntil(e.now(tx.state))
	before := tx.writes
	tx.queuedCalls = false
	refusal := change(tx)
	if refusal != nil && tx.writes > before {
		return false, refusal
	}
	if err := tx.commit(); err != nil {
		return false, err
	}
	e.postponed = nil
	return tx.queuedCalls, refusal
}

// write runs one step against the store's transaction.
func (tx *Tx) write(step func(Writer) error) {
	tx.writes++
	if tx.postpones {
		tx.postponed = append(tx.postponed, step)
		return
	}
	if tx.err == nil && tx.writer == nil {
		tx.writer, tx.err = tx.engine.store.Begin()
	}
	if tx.err == nil {
		tx.err = step(tx.writer)
	}
}

func (tx *Tx) commit() error {
	tx.Usage().Evaluate()
	if tx.writes == 0 {
		tx.undo = undoLog{}
		return nil
	}
	if tx.lastUsage-tx.header.Counted >= uncountedLimit {
		tx.saveCounters()
	}
	tx.saveHeader()
	return tx.commitWrites()
}

func (tx *Tx) commitWrites() error {
	tx.write(Writer.Commit)
	if tx.err != nil {
		return storageError(tx.err)
	}
	tx.writer, tx.undo = nil, undoLog{}
	return nil
}

// wake tells a worker to look for work. It needs a lock for that, so it finds nothing before the commit.
func wake(worker chan<- struct{}) {
	select {
	case worker <- struct{}{}:
	default:
	}
}
