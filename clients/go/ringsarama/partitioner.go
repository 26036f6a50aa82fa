package ringsarama

import (
	"context"
	"fmt"
	"time"

	"github.com/IBM/sarama"

	"ringroad.dev/clients/go/internal/follow"
	"ringroad.dev/clients/go/internal/mapping"
)

type partitioner struct {
	client             sarama.Client
	topic              string
	route              *follow.Route
	otherwise, keyless sarama.Partitioner
	missing            *follow.MissingPartitions
}

func (p *partitioner) RequiresConsistency() bool {
	return true
}

// MessageRequiresConsistency is true of messages with no key too, since only then is a choice a partition's number.
// It comes before Sarama looks at its metadata, so this is the time to bring that up to the plan.
func (p *partitioner) MessageRequiresConsistency(message *sarama.ProducerMessage) bool {
	sentAt := time.Now()
	if p.route.Claim() {
		stamp(message, sentAt)
		if planned := p.route.Planned(); planned != nil {
			p.reach(planned, message)
		}
		return true
	}
	if dynamic, ok := p.otherwise.(sarama.DynamicConsistencyPartitioner); ok {
		return dynamic.MessageRequiresConsistency(message)
	}
	return p.otherwise.RequiresConsistency()
}

func (p *partitioner) Partition(message *sarama.ProducerMessage, count int32) (int32, error) {
	if !p.route.Claimed() {
		return p.otherwise.Partition(message, count)
	}
	placer, err := p.route.Placer(int(count))
	if err != nil {
		return -1, err
	}
	key, err := keyOf(message)
	if err != nil {
		return -1, err
	}
	if key == nil {
		return p.keyless.Partition(message, min(count, int32(placer.Active)))
	}
	partition := placer.Partition(key)
	if partition >= count {
		if p.route.Planned() != nil {
			if err := p.missing.Check(placer.Active); err != nil {
				return -1, err
			}
		}
		return -1, fmt.Errorf("ringroad: topic %s needs %d partitions, but the brokers show %d", p.topic, placer.Active, count)
	}
	return partition, nil
}

func isWithinReach(placer *mapping.Placer, message *sarama.ProducerMessage, count int) bool {
	key, _ := keyOf(message)
	return key != nil && int(placer.Partition(key)) < count
}

// stampedByUs marks the timestamps that stamp gave, so that a message which the user sends again gets a new one.
var stampedByUs = time.FixedZone("UTC", 0)

// stamp gives a message the time from before its placer was chosen, unless the user gave it one. Sarama would stamp it
// later, and a resize blames the producer for a record in its old partition that is stamped after the switch.
func stamp(message *sarama.ProducerMessage, sentAt time.Time) {
	if message.Timestamp.IsZero() || message.Timestamp.Location() == stampedByUs {
		message.Timestamp = sentAt.In(stampedByUs)
	}
}

// keyOf returns nil for a record with no key, which an encoder can give too.
func keyOf(message *sarama.ProducerMessage) ([]byte, error) {
	if message.Key == nil {
		return nil, nil
	}
	return message.Key.Encode()
}

// reach refreshes the metadata if it lacks a partition that the message may need. It leaves errors to Sarama and to
// Partition, which meet them next.
func (p *partitioner) reach(placer *mapping.Placer, message *sarama.ProducerMessage) {
	isBehind := func() bool {
		known, err := p.client.Partitions(p.topic)
		return err == nil && len(known) < placer.Active && !isWithinReach(placer, message, len(known))
	}
	if !isBehind() || p.missing.AreKnownToBeGone(placer.Active) {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), follow.Patience)
	defer cancel()
	for {
		_ = p.client.RefreshMetadata(p.topic)
		if !isBehind() || p.missing.Check(placer.Active) != nil || !follow.Pause(ctx, follow.Backoff) {
			return
		}
	}
}
