package follow

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func followerWithoutPlans(t *testing.T) *PlanFollower {
	t.Helper()
	follower, err := Start(t.Context(), map[string]string{"ringroad.follow.plans": "false", "ringroad.layout": "slots"}, Producer{})
	if err != nil {
		t.Fatal(err)
	}
	return follower
}

// after lets a bubble's time pass, and returns the partitions in use then.
func after(t *testing.T, wait time.Duration, producerTopic *ProducerTopic, count int) int {
	t.Helper()
	time.Sleep(wait)
	producerTopic.PrepareRecord(t.Context(), nil, nil)
	placer, err := producerTopic.Placer(count)
	if err != nil {
		t.Fatal(err)
	}
	return placer.Active
}

func TestAClockThatIsBehindSwitchesAsLongAfterReceivingThePlanAsItsDelay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		follower := newFakeCluster().start(t, nil)
		follower.Plans.Accept(nil, []byte("ringroad 1\ntopic t 1\nnow slots 150 2 2 0 murmur2 false false\n"+
			"next slots 150 3 3 0 murmur2 false false\nswitch 3000\n"), time.Now().Add(time.Hour).UnixMilli())
		producerTopic := follower.NewProducerTopic("t")
		seen := []int{producerTopic.Schedule.PartitionsNeeded(), after(t, 2999*time.Millisecond, producerTopic, 9), after(t, time.Millisecond, producerTopic, 9)}
		if !slices.Equal(seen, []int{3, 2, 3}) {
			t.Error(seen)
		}
	})
}

func TestACountThatFallsIsBelievedAfterHalfAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		producerTopic := followerWithoutPlans(t).NewProducerTopic("t")
		var seen []int
		for _, step := range [][2]int{{0, 5}, {1, 4}, {18, 5}, {1, 4}, {29, 4}, {1, 4}} {
			seen = append(seen, after(t, time.Duration(step[0])*time.Second, producerTopic, step[1]))
		}
		if !slices.Equal(seen, []int{5, 5, 5, 5, 5, 4}) {
			t.Error(seen)
		}
	})
}
