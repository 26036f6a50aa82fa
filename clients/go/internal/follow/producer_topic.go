package follow

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"ringroad.dev/clients/go/internal/mapping"
	"ringroad.dev/clients/go/internal/plan"
	"ringroad.dev/clients/go/internal/rollcall"
	"ringroad.dev/clients/go/internal/settings"
)

// A partition count that falls is taken for stale metadata for this long, and then for a new topic.
const staleMetadataGrace = 30 * time.Second

// A ProducerTopic places one topic, by its plan or else by its settings. Clients ask about a topic one record at a
// time, so only its Schedule is safe for concurrent use.
type ProducerTopic struct {
	Schedule *plan.Schedule
	topic    string
	settings *settings.Topic
	follower *PlanFollower
	// participant is nil if the producer follows no plans.
	participant *rollcall.Participant

	preparedAt  plan.Moment
	planned     rollcall.Placement
	err         error
	bySettings  *mapping.Placer
	count       int
	countFellAt time.Time
}

// NewProducerTopic starts to track a topic. A client may have several for one topic, which then answer as one.
func (f *PlanFollower) NewProducerTopic(topic string) *ProducerTopic {
	t := &ProducerTopic{Schedule: f.Plans.Schedule(topic), topic: topic, follower: f}
	if f.settings.Places(topic) {
		t.settings = f.settings.ForTopic(topic)
	}
	if f.settings.FollowsPlans {
		t.participant = f.answerer.participant(topic)
	}
	return t
}

// PrepareRecord places the next record if its topic has a plan, and reports whether Ringroad places it at all. Clients
// ask first whether they may leave out partitions with no leader, and the answer must not change before they ask for
// the partition. They may ask for that twice, and the record is still claimed once.
//
// It waits for as long as the record must, or until ctx ends. It asks for the value only during a call.
func (t *ProducerTopic) PrepareRecord(ctx context.Context, key []byte, value func() ([]byte, error)) bool {
	if t.participant != nil {
		t.prepare(ctx, t.follower.core.Now(), key, value)
	}
	return t.PlacesRecord()
}

// PrepareStampedRecord is PrepareRecord for a client that stamps its records first, and calls RecordFinished.
func (t *ProducerTopic) PrepareStampedRecord(ctx context.Context, stamp time.Time, key []byte, value func() ([]byte, error)) bool {
	if t.participant == nil {
		return t.PlacesRecord()
	}
	stampMillis := stamp.UnixMilli()
	if now := t.follower.burst.shared(stampMillis); now != nil && key != nil {
		if placer := t.participant.Admit(*now); placer != nil {
			t.preparedAt, t.planned, t.err = *now, rollcall.Placement{Placer: placer, Partition: placer.Partition(key)}, nil
			return true
		}
	}
	t.prepare(ctx, t.follower.burst.now(stampMillis, t.follower.core.Now), key, value)
	return t.PlacesRecord()
}

func (t *ProducerTopic) prepare(ctx context.Context, now plan.Moment, key []byte, value func() ([]byte, error)) {
	for t.preparedAt = now; ; t.preparedAt = t.follower.core.Now() {
		t.planned, t.err = t.participant.Place(t.preparedAt, key, value)
		if t.err == rollcall.ErrOutOfTouch {
			t.err = fmt.Errorf("ringroad: this producer is out of touch with the plans in topic %s, and has ringroad.out.of.touch=fail. "+
				"Check that topic's leader, and this producer's Read on it", t.follower.settings.PlanTopic)
		}
		if t.err != rollcall.ErrWait {
			break
		}
		if t.err = t.follower.await(ctx, t.participant, key); t.err != nil {
			break
		}
	}
}

// PreparedAt returns a time from after any wait of the prepared record, and from before a plan placed it.
func (t *ProducerTopic) PreparedAt() time.Time {
	if t.participant == nil {
		return time.Now()
	}
	return time.UnixMilli(t.preparedAt.Wall)
}

// PlacesRecord repeats what PrepareRecord said.
func (t *ProducerTopic) PlacesRecord() bool {
	return t.planned.Placer != nil || t.err != nil || t.settings != nil
}

// Planned returns the placer of the prepared record, if it goes by a plan.
func (t *ProducerTopic) Planned() *mapping.Placer {
	return t.planned.Placer
}

// Partition returns that of the prepared record, given its key and what Placer returned.
func (t *ProducerTopic) Partition(placer *mapping.Placer, key []byte) int32 {
	if t.planned.Placer != nil {
		return t.planned.Partition
	}
	return placer.Partition(key)
}

// Placer returns that of the prepared record, given the count in the client's metadata.
func (t *ProducerTopic) Placer(count int) (*mapping.Placer, error) {
	if t.planned.Placer != nil || t.err != nil {
		return t.planned.Placer, t.err
	}
	if count < t.count {
		if t.countFellAt.IsZero() {
			t.countFellAt = time.Now()
		}
		if time.Since(t.countFellAt) < staleMetadataGrace {
			return t.bySettings, nil
		}
	}
	t.countFellAt = time.Time{}
	if count != t.count {
		placer, err := t.settings.Placer(t.topic, count)
		if err != nil {
			return nil, err
		}
		t.bySettings, t.count = placer, count
		slog.Info("ringroad: the topic follows its settings", "topic", t.topic, "placement", placer.String())
	}
	return t.bySettings, nil
}
