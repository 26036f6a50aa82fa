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
	client            sarama.Client
	topic             string
	producerTopic     *follow.ProducerTopic
	fallback, keyless sarama.Partitioner
	missing           *follow.MissingPartitions
	values            valueEncoder
	// These two are of the message that is being placed.
	key    []byte
	keyErr error
}

func (p *partitioner) RequiresConsistency() bool {
	return true
}

// MessageRequiresConsistency is true of messages with no key too, since only then is a choice a partition's number.
// It comes before Sarama looks at its metadata, so this is the time to bring that up to the plan.
//
// Sarama calls it once for a message, on the one goroutine that handles the topic, so a wait here reorders nothing.
func (p *partitioner) MessageRequiresConsistency(message *sarama.ProducerMessage) bool {
	p.key, p.keyErr = keyOf(message)
	value := func() ([]byte, error) { return p.values.encode(message) }
	if p.producerTopic.PrepareRecord(context.Background(), p.key, value) {
		stamp(message, p.producerTopic.PreparedAt())
		if planned := p.producerTopic.Planned(); planned != nil {
			p.refreshIfStale(planned)
		}
		return true
	}
	if dynamic, ok := p.fallback.(sarama.DynamicConsistencyPartitioner); ok {
		return dynamic.MessageRequiresConsistency(message)
	}
	return p.fallback.RequiresConsistency()
}

func (p *partitioner) Partition(message *sarama.ProducerMessage, count int32) (int32, error) {
	if !p.producerTopic.PlacesRecord() {
		return p.fallback.Partition(message, count)
	}
	partition, err := p.choose(message, count)
	if err != nil {
		unpin(message)
	}
	return partition, err
}

func (p *partitioner) choose(message *sarama.ProducerMessage, count int32) (int32, error) {
	placer, err := p.producerTopic.Placer(int(count))
	if err != nil {
		return -1, err
	}
	if p.keyErr != nil {
		return -1, p.keyErr
	}
	if p.key == nil {
		return p.keyless.Partition(message, min(count, int32(placer.Active)))
	}
	partition := p.producerTopic.Partition(placer, p.key)
	if partition >= count {
		if p.producerTopic.Planned() != nil {
			if err := p.missing.Check(placer.Active); err != nil {
				return -1, err
			}
		}
		return -1, fmt.Errorf("ringroad: topic %s needs %d partitions, but the brokers show %d", p.topic, placer.Active, count)
	}
	return partition, nil
}

func (p *partitioner) goesToKnownPartition(placer *mapping.Placer, count int) bool {
	return p.key != nil && int(p.producerTopic.Partition(placer, p.key)) < count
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
	key, err := message.Key.Encode()
	if err != nil {
		return nil, err
	}
	return key, nil
}

// refreshIfStale refreshes the metadata if it lacks a partition that the message may need. It leaves errors to
// Sarama and to Partition, which meet them next.
func (p *partitioner) refreshIfStale(placer *mapping.Placer) {
	isStale := func() bool {
		known, err := p.client.Partitions(p.topic)
		return err == nil && len(known) < placer.Active && !p.goesToKnownPartition(placer, len(known))
	}
	if !isStale() || p.missing.AreKnownToBeGone(placer.Active) {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), follow.RequestTimeout)
	defer cancel()
	for {
		_ = p.client.RefreshMetadata(p.topic)
		if !isStale() || p.missing.Check(placer.Active) != nil || !follow.Pause(ctx, follow.Backoff) {
			return
		}
	}
}
