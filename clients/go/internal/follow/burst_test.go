package follow

import (
	"testing"
	"testing/synctest"
	"time"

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

func TestAReadingEndsWithARecordThatSharesItOrWithALookAtTheClocks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		follower := newFakeCluster().start(t, nil)
		topic, stamp := follower.NewProducerTopic("t"), time.Now()
		expect := func(what string, readAt time.Time) {
			t.Helper()
			if topic.PrepareStampedRecord(t.Context(), stamp, nil, nil); !topic.PreparedAt().Equal(readAt) {
				t.Errorf("%s got the reading of %v, not of %v", what, topic.PreparedAt(), readAt)
			}
		}
		expect("the first record", stamp)
		time.Sleep(time.Millisecond)
		follower.RecordFinished(stamp.Add(-time.Millisecond))
		expect("one after an older record was finished", stamp)
		follower.RecordFinished(stamp)
		expect("one after the first record was finished", time.Now())

		stamp = time.Now()
		expect("the first record of another millisecond", stamp)
		time.Sleep(watchInterval)
		expect("one after a look at the clocks", time.Now())
	})
}
