package follow

import (
	"sync/atomic"
	"time"

	"ringroad.dev/clients/go/internal/plan"
)

// A burst lets the records that were made in one millisecond share a reading of the clocks, which would otherwise cost
// a tenth of the throughput. It is safe for concurrent use.
//
// A record that is made after a sleep has another timestamp, and so gets a reading of its own. A user may give the old
// timestamp to later records, so the reading is also dropped as soon as any record that shares it is finished, and at
// each regular look at the clocks. It can thus outlast a sleep only in a process that was frozen with records unsent,
// which no reading could guard against.
type burst struct{ reading atomic.Pointer[plan.Moment] }

// shared returns the reading for the records of a millisecond, or nil if there is none.
func (b *burst) shared(stampMillis int64) *plan.Moment {
	if known := b.reading.Load(); known != nil && known.Wall == stampMillis {
		return known
	}
	return nil
}

func (b *burst) now(stampMillis int64, read func() plan.Moment) plan.Moment {
	if known := b.shared(stampMillis); known != nil {
		return *known
	}
	now := read()
	if now.Wall == stampMillis {
		b.reading.Store(&plan.Moment{Wall: now.Wall, Elapsed: now.Elapsed})
	}
	return now
}

// finished keeps the reading for a record of another millisecond, since a busy client finishes those all the time.
func (b *burst) finished(stampMillis int64) {
	if b.shared(stampMillis) != nil {
		b.end()
	}
}

func (b *burst) end() {
	b.reading.Store(nil)
}

// RecordFinished is called when a record has been written or has failed.
func (f *PlanFollower) RecordFinished(stamp time.Time) {
	f.burst.finished(stamp.UnixMilli())
}
