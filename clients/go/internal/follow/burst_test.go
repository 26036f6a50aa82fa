package follow

import (
	"testing"

	"ringroad.dev/clients/go/internal/plan"
)

func TestAReadingIsSharedOnlyWithinItsMillisecondAndUntilARecordIsFinished(t *testing.T) {
	var b burst
	clock := plan.Moment{Wall: 1_000, Elapsed: 1}
	expect := func(what string, stamp, elapsed int64) {
		t.Helper()
		if got := b.now(stamp, func() plan.Moment { return clock }); got.Elapsed != elapsed {
			t.Errorf("%s got the reading %d, not %d", what, got.Elapsed, elapsed)
		}
	}
	expect("the first record", 1_000, 1)

	clock = plan.Moment{Wall: 61_000, Elapsed: 60_001}
	expect("one of the same millisecond", 1_000, 1)
	expect("one with an older time", 999, 60_001)
	expect("one with a later time", 1_001, 60_001)

	b.end()
	expect("one of the same millisecond, after a record was finished", 1_000, 60_001)
}
