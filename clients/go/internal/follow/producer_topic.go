package follow

import (
	"log/slog"
	"time"

	"ringroad.dev/clients/go/internal/mapping"
	"ringroad.dev/clients/go/internal/plan"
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

	planned, bySettings *mapping.Placer
	err                 error
	count               int
	countFellAt         time.Time
}

// NewProducerTopic starts to track a topic.
func (f *PlanFollower) NewProducerTopic(topic string) *ProducerTopic {
	t := &ProducerTopic{Schedule: f.Plans.Schedule(topic), topic: topic}
	if f.settings.Places(topic) {
		t.settings = f.settings.ForTopic(topic)
	}
	return t
}

// PrepareRecord picks the plan's placer for the next record, and reports whether Ringroad places that record. Clients
// ask first whether they may leave out partitions with no leader, and the answer must not change before they ask for
// the partition.
func (t *ProducerTopic) PrepareRecord() bool {
	t.planned, t.err = t.Schedule.Placer()
	return t.PlacesRecord()
}

// PlacesRecord repeats what PrepareRecord said.
func (t *ProducerTopic) PlacesRecord() bool {
	return t.planned != nil || t.err != nil || t.settings != nil
}

// Planned returns the placer of the prepared record, if it goes by a plan.
func (t *ProducerTopic) Planned() *mapping.Placer {
	return t.planned
}

// Placer returns that of the prepared record, given the count in the client's metadata.
func (t *ProducerTopic) Placer(count int) (*mapping.Placer, error) {
	if t.planned != nil || t.err != nil {
		return t.planned, t.err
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
