// Package rollcall is what a producer does so that a change need not trust it: it stays in touch, answers roll calls
// and confirms switches. Nothing here waits or talks to Kafka. docs/internals/formats.md has the rules.
package rollcall

import (
	"time"

	"ringroad.dev/clients/go/internal/plan"
)

// A producer that may hardly block would otherwise never catch up, and would place records by a plan of any age.
const leastPatienceToKeep = 15 * time.Second

// A Core is what one producer knows of the plan topic. It is safe for concurrent use.
type Core struct {
	Plans     plan.Plans
	Contact   Contact
	RollCalls RollCalls

	clock           plan.Clock
	failsOutOfTouch bool
	patienceMillis  int64
}

// NewCore returns one that is out of touch.
func NewCore(clock plan.Clock, failsOutOfTouch bool, maxBlock time.Duration) *Core {
	if !failsOutOfTouch {
		maxBlock = max(maxBlock, leastPatienceToKeep)
	}
	c := &Core{clock: clock, failsOutOfTouch: failsOutOfTouch, patienceMillis: maxBlock.Milliseconds()}
	c.Contact.start(clock)
	c.Plans.Clock, c.Plans.LastInTouch = clock, c.Contact.LastInTouch
	return c
}

// Accept takes the next record of the plan topic.
func (c *Core) Accept(key, value []byte, timestampMillis int64) {
	c.Plans.Accept(key, value, timestampMillis)
	c.RollCalls.accept(string(key), value, timestampMillis, c.Now())
}

// Now reads the producer's clocks.
func (c *Core) Now() plan.Moment {
	return c.clock.Now()
}
