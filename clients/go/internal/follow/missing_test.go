package follow

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

const silent = -1

func brokersThatShow(counts []int) *MissingPartitions {
	return &MissingPartitions{Topic: "t", Brokers: func() (brokers []PartitionCounter) {
		for _, count := range counts {
			brokers = append(brokers, func(ctx context.Context, _ string) int {
				if count == silent {
					<-ctx.Done()
				}
				return max(count, 0)
			})
		}
		return brokers
	}}
}

func TestPartitionsAreGoneOnlyIfNoBrokerThatAnswersShowsThem(t *testing.T) {
	for _, each := range []struct {
		counts []int
		gone   bool
	}{
		{[]int{3, 3}, true},
		{[]int{3, silent}, true},
		{[]int{3, 8, 3}, false},
		{[]int{0, silent}, false},
	} {
		synctest.Test(t, func(t *testing.T) {
			if err := brokersThatShow(each.counts).Check(8); (err != nil) != each.gone {
				t.Error(each.counts, err)
			}
		})
	}
}

func TestTheBrokersAreAskedAgainAfterASecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		counts := []int{3}
		missing := brokersThatShow(counts)
		first := missing.Check(8)
		counts[0] = 8
		if first == nil || missing.Check(8) == nil || !missing.AreKnownToBeGone(8) || missing.AreKnownToBeGone(9) {
			t.Error("The first answer does not stand, or stands for another plan too")
		}
		time.Sleep(time.Second)
		if missing.AreKnownToBeGone(8) || missing.Check(8) != nil {
			t.Error("The first answer still stands")
		}
	})
}
