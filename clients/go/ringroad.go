// Package ringroad gives Ringroad's placement of keys to any Kafka client.
//
// The packages ringkgo, for franz-go, and ringsarama follow the plans by themselves.
package ringroad

import (
	"fmt"
	"time"

	"ringroad.dev/clients/go/internal/plan"
	"ringroad.dev/clients/go/internal/settings"
)

// Settings are the ringroad.* settings, by their full names. Nil is none.
type Settings map[string]string

// TopicMetrics are one producer's for one topic. ringkgo.Metrics and ringsarama.Metrics return them.
type TopicMetrics struct {
	// PlanRevision is that of the topic's plan which the producer follows, or 0 if the topic has none.
	PlanRevision int
	// SinceInTouch is the time since the producer was last known to have all the plans.
	SinceInTouch time.Duration
	// RecordsPlaced counts the records with a key that the producer has placed by the topic's plan.
	RecordsPlaced int64
}

// Placement returns the function from a serialized key to its partition, under static settings. With none, that is
// the plain ring. It knows nothing of plans.
func Placement(given Settings, topic string, partitions int) (func(key []byte) int32, error) {
	all, err := settings.Parse(given)
	if err != nil {
		return nil, err
	}
	placer, err := all.ForTopic(topic).Placer(topic, partitions)
	if err != nil {
		return nil, err
	}
	return placer.Partition, nil
}

// Plans holds the plan in force for each topic, for a client that has no adapter here. Give it every record of
// partition 0 of the plan topic, up to the end before the first send, and then each new one within a second.
//
// The zero value is ready, and is safe for concurrent use.
type Plans struct {
	plans plan.Plans
}

// NewPlans returns one that also notices, by the plan topic's name, if that is a mirror's copy.
func NewPlans(planTopic string) *Plans {
	return &Plans{plans: plan.Plans{PlanTopic: planTopic}}
}

// Accept takes the next record of the plan topic.
func (p *Plans) Accept(key, value []byte, timestampMillis int64) {
	p.plans.Accept(key, value, timestampMillis)
}

// Partition returns the partition for a record that is sent now. If the topic has no plan, managed is false.
func (p *Plans) Partition(topic string, key []byte) (partition int32, managed bool, err error) {
	if err := p.plans.UnusableReason(); err != nil {
		return -1, false, fmt.Errorf("ringroad: cannot use the plan topic: %w", err)
	}
	placer, err := p.plans.Schedule(topic).Placer()
	if placer == nil {
		return -1, false, err
	}
	return placer.Partition(key), true, nil
}
