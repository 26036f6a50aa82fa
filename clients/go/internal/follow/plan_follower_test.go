package follow

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

const (
	twelve    = "now slots 150 12 12 12 murmur2 false false\n"
	growing   = twelve + "next slots 150 13 13 12 murmur2 false false\nconfirm c1 0\n"
	announced = growing + "switch 3000\n"
	// movingKey goes from partition 6 to 12.
	movingKey = "k25"
)

func (c *fakeCluster) plan(revision int, lines string) {
	c.append("p", fmt.Appendf(nil, "ringroad 1\nlog L\ntopic t %d id\n%s", revision, lines))
}

func (c *fakeCluster) callRoll(round int) {
	c.append("roll-call-1", fmt.Appendf(nil, "ringroad-roll-call 1\ntopics t\nround %d\nlasts 60000\n", round))
}

func send(ctx context.Context, topic *ProducerTopic) (int32, error) {
	topic.PrepareRecord(ctx, []byte(movingKey), func() ([]byte, error) { return nil, nil })
	placer, err := topic.Placer(13)
	if err != nil {
		return -1, err
	}
	return topic.Partition(placer, []byte(movingKey)), nil
}

func expectPartition(t *testing.T, topic *ProducerTopic, want int32) {
	t.Helper()
	if got, err := send(t.Context(), topic); got != want {
		t.Fatalf("The record gets %d, %v", got, err)
	}
}

// withProducer runs a test in a bubble, on a producer that has sent one record to a managed topic.
func withProducer(t *testing.T, settings map[string]string, test func(*testing.T, *fakeCluster, *PlanFollower, *ProducerTopic)) {
	synctest.Test(t, func(t *testing.T) {
		cluster := newFakeCluster()
		cluster.plan(1, twelve)
		follower := cluster.start(t, settings)
		topic := follower.NewProducerTopic("t")
		expectPartition(t, topic, 6)
		// Otherwise the reader may see what the test writes first at once, or only after a poll.
		synctest.Wait()
		test(t, cluster, follower, topic)
	})
}

func TestItIsConnectedForAnswersOnlyDuringACall(t *testing.T) {
	withProducer(t, nil, func(t *testing.T, cluster *fakeCluster, follower *PlanFollower, topic *ProducerTopic) {
		cluster.expect(t, 0)
		cluster.callRoll(0)
		cluster.expect(t, 1, "call roll-call-1 0, placed 0")
		expectPartition(t, topic, 6)
		expectPartition(t, follower.NewProducerTopic("t"), 6)
		cluster.callRoll(1)
		cluster.expect(t, 1, "call roll-call-1 1, placed 2")
		cluster.append("roll-call-1", nil)
		cluster.expect(t, 0)
	})
}

func TestARollCallWhoseCommandDiedEnds(t *testing.T) {
	withProducer(t, nil, func(t *testing.T, cluster *fakeCluster, _ *PlanFollower, _ *ProducerTopic) {
		cluster.callRoll(0)
		time.Sleep(time.Minute)
		cluster.expect(t, 0, "call roll-call-1 0, placed 0")
	})
}

func TestAnIdleProducerConfirmsAndAClosedOneSaysSo(t *testing.T) {
	withProducer(t, nil, func(t *testing.T, cluster *fakeCluster, follower *PlanFollower, topic *ProducerTopic) {
		cluster.plan(2, announced)
		cluster.expect(t, 1, "call c1 0, placed 0")
		expectPartition(t, topic, 6)
		time.Sleep(2 * time.Second)
		cluster.expect(t, 1, "call c1 1, placed 1")
		follower.Close()
		cluster.expect(t, 0, "call c1 1, placed 1, closed")
	})
}

func TestAnAnswerIsTriedAgainButHoldsUpACloseForThreeSecondsAtMost(t *testing.T) {
	withProducer(t, nil, func(t *testing.T, cluster *fakeCluster, follower *PlanFollower, _ *ProducerTopic) {
		cluster.locked(func() { cluster.writeErr = errDown })
		cluster.callRoll(0)
		time.Sleep(5 * time.Second)
		cluster.locked(func() { cluster.writeErr = nil })
		cluster.expect(t, 1, "call roll-call-1 0, placed 0")
		cluster.locked(func() { cluster.writeErr = errDown })
		start := time.Now()
		if follower.Close(); time.Since(start) != 3*time.Second {
			t.Error(time.Since(start))
		}
		cluster.expect(t, 0)
	})
}

func TestAProducerThatIsRefusedLogsOnceAndGoesOn(t *testing.T) {
	for _, refusal := range []error{ErrDenied, ErrMissing} {
		withProducer(t, nil, func(t *testing.T, cluster *fakeCluster, follower *PlanFollower, topic *ProducerTopic) {
			var logged bytes.Buffer
			defer log.SetOutput(log.Writer())
			log.SetOutput(&logged)
			cluster.locked(func() { cluster.writeErr = refusal })
			for round := range 3 {
				cluster.callRoll(round)
				cluster.expect(t, 1)
				expectPartition(t, topic, 6)
			}
			start := time.Now()
			follower.Close()
			if strings.Count(logged.String(), "cannot answer") != 1 || time.Since(start) > 0 || cluster.writes > 4 {
				t.Errorf("It tries %d times, closes in %v, and logs %s", cluster.writes, time.Since(start), &logged)
			}
		})
	}
}

func TestItIsInTouchEveryHalfSecondAndShowsThatInItsMetrics(t *testing.T) {
	withProducer(t, nil, func(t *testing.T, _ *fakeCluster, follower *PlanFollower, _ *ProducerTopic) {
		for range 100 {
			time.Sleep(70 * time.Millisecond)
			if m := follower.Metrics()["t"]; m.PlanRevision != 1 || m.RecordsPlaced != 1 || m.SinceInTouch > 500*time.Millisecond {
				t.Fatalf("%+v", m)
			}
		}
	})
}

func TestAProducerThatFollowsNoPlansHasNoMetrics(t *testing.T) {
	follower := followerWithoutPlans(t)
	follower.WaitAhead(t.Context(), "t", nil, time.Time{})
	if _, err := send(t.Context(), follower.NewProducerTopic("t")); err != nil || len(follower.Metrics()) > 0 {
		t.Error(err, follower.Metrics())
	}
}

func loseTouchInAChange(cluster *fakeCluster) {
	cluster.plan(2, growing)
	time.Sleep(time.Second)
	cluster.locked(func() { cluster.readErr = errDown })
	time.Sleep(3 * time.Second)
}

func TestARecordWaitsThroughAnOutageInAChangeAndGoesTheNewWay(t *testing.T) {
	withProducer(t, nil, func(t *testing.T, cluster *fakeCluster, _ *PlanFollower, topic *ProducerTopic) {
		loseTouchInAChange(cluster)
		cluster.plan(3, announced)
		time.AfterFunc(10*time.Second, func() { cluster.locked(func() { cluster.readErr = nil }) })
		start := time.Now()
		if expectPartition(t, topic, 12); topic.PreparedAt().Sub(start) < 10*time.Second {
			t.Error("It would be stamped with a time from before its wait")
		}
	})
}

func TestAWaitEndsWithItsContextOrTheProducer(t *testing.T) {
	withProducer(t, nil, func(t *testing.T, cluster *fakeCluster, follower *PlanFollower, topic *ProducerTopic) {
		loseTouchInAChange(cluster)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if follower.WaitAhead(ctx, "t", nil, time.Now()); ctx.Err() == nil {
			t.Error("It did not wait")
		}
		if _, err := send(ctx, topic); !errors.Is(err, context.DeadlineExceeded) {
			t.Error(err)
		}
		time.AfterFunc(time.Second, follower.Close)
		if _, err := send(t.Context(), topic); !errors.Is(err, errClosed) {
			t.Error(err)
		}
	})
}

func TestUnderFailARecordFailsAfterAMinuteOrAtOnceIfTheProducerIsRefused(t *testing.T) {
	for cause, wait := range map[error]time.Duration{errDown: 59 * time.Second, ErrDenied: 0} {
		withProducer(t, map[string]string{"ringroad.out.of.touch": "fail"}, func(t *testing.T, cluster *fakeCluster, _ *PlanFollower, topic *ProducerTopic) {
			cluster.locked(func() { cluster.readErr = cause })
			time.Sleep(3 * time.Second)
			start := time.Now()
			if _, err := send(t.Context(), topic); !strings.Contains(fmt.Sprint(err), "ringroad.out.of.touch=fail") || time.Since(start) != wait {
				t.Errorf("It ends with %v after %v", err, time.Since(start))
			}
			cluster.locked(func() { cluster.readErr = nil })
			time.Sleep(time.Second)
			expectPartition(t, topic, 6)
		})
	}
}
