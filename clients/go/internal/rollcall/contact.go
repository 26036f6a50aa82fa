package rollcall

import (
	"sync"
	"sync/atomic"

	"ringroad.dev/clients/go/internal/plan"
)

// This is less than the notice that a switch gets, so a producer that is in touch cannot have missed one.
const inTouchMillis = 2_000

// Contact tells how recently the reader of the plans is known to have had them all, and whether its process has slept
// since. It is safe for concurrent use.
type Contact struct {
	clock       plan.Clock
	lastInTouch atomic.Pointer[plan.Moment]

	mu                sync.Mutex
	lastAwake, wokeAt plan.Moment
	refused           bool
}

func (c *Contact) start(clock plan.Clock) {
	now := clock.Now()
	c.clock, c.lastAwake, c.wokeAt = clock, now, now
	c.lastInTouch.Store(&plan.Moment{Elapsed: now.Elapsed - inTouchMillis - 1})
}

// InTouch notes that the plan topic has been read up to the end that a broker gave when it was asked.
func (c *Contact) InTouch(askedAt plan.Moment) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lastInTouch.Store(&askedAt)
	c.refused = false
}

// Refused notes that the plans cannot be read for a reason that waiting will not mend.
func (c *Contact) Refused() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.refused = true
}

// Awake is called several times a second, so that a longer gap shows that the process did not run.
func (c *Contact) Awake() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lookAtClocks()
}

// LastInTouch takes no lock.
func (c *Contact) LastInTouch() plan.Moment {
	return *c.lastInTouch.Load()
}

// IsInTouchAt takes no lock.
func (c *Contact) IsInTouchAt(now plan.Moment) bool {
	return c.LastInTouch().AgeAt(now) <= inTouchMillis
}

// WasInTouchAt reports whether a time by the wall clock lies shortly after the last contact.
func (c *Contact) WasInTouchAt(wallMillis int64) bool {
	age := wallMillis - c.LastInTouch().Wall
	return 0 <= age && age <= inTouchMillis
}

// hasSlept reports whether the process has slept since it was last in touch. The caller may be the first to run again.
func (c *Contact) hasSlept() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lookAtClocks()
	return c.LastInTouch().AgeAt(c.wokeAt) > 0
}

// isWorthWaiting reports whether there is still hope, for one who waits so long after losing touch or waking.
func (c *Contact) isWorthWaiting(patienceMillis int64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.lookAtClocks()
	return !c.refused && min(c.LastInTouch().AgeAt(now)-inTouchMillis, c.wokeAt.AgeAt(now)) < patienceMillis
}

func (c *Contact) lookAtClocks() plan.Moment {
	now := c.clock.Now()
	if c.lastAwake.AgeAt(now) > inTouchMillis {
		c.wokeAt = now
	}
	c.lastAwake = now
	return now
}
