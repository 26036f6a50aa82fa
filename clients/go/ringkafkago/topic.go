package ringkafkago

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/metadata"

	"ringroad.dev/clients/go/internal/follow"
)

// A Balancer is not told the topic, and can neither wait nor fail. So a message is placed beforehand, and this Offset
// tells the Balancer that its Partition stands. kafka-go ignores both fields of a message that is to be written.
const placedByRingroad = math.MinInt64

func obeying(fallback kafka.Balancer) kafka.BalancerFunc {
	return func(message kafka.Message, partitions ...int) int {
		if message.Offset == placedByRingroad {
			return message.Partition
		}
		return fallback.Balance(message, partitions...)
	}
}

// A topic places the messages of one topic. It is safe for concurrent use.
type topic struct {
	name    string
	writer  *Writer
	missing *follow.MissingPartitions
	// turn holds the ProducerTopic while no goroutine uses it. Unlike with a mutex, a context can end the wait for it.
	turn chan *follow.ProducerTopic
}

func newTopic(writer *Writer, name string) *topic {
	t := &topic{
		name: name, writer: writer, turn: make(chan *follow.ProducerTopic, 1),
		missing: &follow.MissingPartitions{Topic: name, Brokers: writer.brokers.partitionCounters},
	}
	t.turn <- writer.follower.NewProducerTopic(name)
	return t
}

// place gives a message its partition and its time, unless its topic is kafka-go's to place. counts has the partition
// counts that this call of WriteMessages has looked up so far.
func (t *topic) place(ctx context.Context, message *kafka.Message, counts map[string]int) (err error) {
	if counts[t.name] == 0 {
		if counts[t.name], err = t.knownPartitions(ctx); errors.Is(err, kafka.UnknownTopicOrPartition) {
			// The topic may be newer than the metadata.
			t.writer.transport.renew(ctx, t.writer.inner.Addr)
			counts[t.name], err = t.knownPartitions(ctx)
		}
		if err != nil {
			return err
		}
	}
	var producerTopic *follow.ProducerTopic
	select {
	case producerTopic = <-t.turn:
		defer func() { t.turn <- producerTopic }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if !producerTopic.PrepareRecord(ctx, message.Key, func() ([]byte, error) { return message.Value, nil }) {
		message.Offset = 0
		return nil
	}
	placer, err := producerTopic.Placer(counts[t.name])
	if err != nil {
		return err
	}
	// kafka-go would stamp it as it encodes each try, and a switch may come before that.
	if message.Time.IsZero() {
		message.Time = producerTopic.PreparedAt()
	}
	message.Offset = placedByRingroad
	if message.Key == nil {
		message.Partition = rand.IntN(min(counts[t.name], placer.Active))
		return nil
	}
	message.Partition = int(producerTopic.Partition(placer, message.Key))
	if message.Partition >= counts[t.name] {
		counts[t.name], err = t.awaitPartition(ctx, message.Partition, placer.Active)
	}
	return err
}

// awaitPartition renews the Writer's metadata until that has a partition, and returns its count of partitions.
func (t *topic) awaitPartition(ctx context.Context, partition, inUse int) (int, error) {
	ctx, cancel := context.WithTimeout(ctx, follow.RequestTimeout)
	defer cancel()
	for {
		if !t.missing.AreKnownToBeGone(inUse) {
			t.writer.transport.renew(ctx, t.writer.inner.Addr)
		}
		count, err := t.knownPartitions(ctx)
		if err != nil || partition < count {
			return count, err
		}
		if err := t.missing.Check(inUse); err != nil {
			return 0, err
		}
		if !follow.Pause(ctx, follow.Backoff) {
			return 0, fmt.Errorf("ringroad: topic %s needs %d partitions, but the brokers show %d", t.name, inUse, count)
		}
	}
}

// knownPartitions returns the count in the Transport's metadata, and asks for it as the kafka.Writer does.
func (t *topic) knownPartitions(ctx context.Context) (int, error) {
	inner := t.writer.inner
	answer, err := t.writer.transport.RoundTrip(ctx, inner.Addr, &metadata.Request{
		TopicNames: []string{t.name}, AllowAutoTopicCreation: inner.AllowAutoTopicCreation,
	})
	if err != nil {
		return 0, err
	}
	partitions, err := partitionsIn(answer.(*metadata.Response))
	return len(partitions), err
}
