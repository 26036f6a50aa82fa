// Package ringsarama makes Sarama's producers follow Ringroad's plans.
package ringsarama

import (
	"context"

	"github.com/IBM/sarama"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/internal/follow"
)

// NewClient is sarama.NewClient with Ringroad as its Producer.Partitioner. Make producers from it, with
// sarama.NewSyncProducerFromClient or sarama.NewAsyncProducerFromClient. Topics with neither a plan nor settings keep
// the partitioner that config gives. Config may be nil, and is not changed.
//
// It returns once it has read the plans, or with the reason why it cannot; ctx bounds that wait alone. A second
// client then follows them, until this one is closed.
func NewClient(ctx context.Context, settings ringroad.Settings, addrs []string, config *sarama.Config) (sarama.Client, error) {
	if config == nil {
		config = sarama.NewConfig()
	}
	if err := config.Validate(); err != nil {
		return nil, err
	}
	follower, err := follow.Start(ctx, settings, func(topic string) (follow.PlanTopicReader, error) { return newReader(addrs, *config, topic) })
	if err != nil {
		return nil, err
	}
	c := &client{follower: follower}
	own, fallback := *config, config.Producer.Partitioner
	own.Producer.Partitioner = func(topic string) sarama.Partitioner {
		return &partitioner{
			client: c.Client, topic: topic, producerTopic: follower.NewProducerTopic(topic),
			fallback: fallback(topic), keyless: sarama.NewRandomPartitioner(topic),
			missing: &follow.MissingPartitions{Topic: topic, Brokers: c.partitionCounters},
		}
	}
	if c.Client, err = sarama.NewClient(addrs, &own); err != nil {
		follower.Close()
		return nil, err
	}
	return c, nil
}

type client struct {
	sarama.Client
	follower *follow.PlanFollower
}

func (c *client) partitionCounters() (brokers []follow.PartitionCounter) {
	for _, known := range c.Brokers() {
		brokers = append(brokers, func(_ context.Context, topic string) int {
			// This opens the connection, if the client has none yet.
			broker, err := c.Broker(known.ID())
			if err != nil {
				return 0
			}
			metadata, err := broker.GetMetadata(sarama.NewMetadataRequest(c.Config().Version, []string{topic}))
			if err != nil || len(metadata.Topics) != 1 {
				return 0
			}
			return len(metadata.Topics[0].Partitions)
		})
	}
	return brokers
}

func (c *client) Close() error {
	c.follower.Close()
	return c.Client.Close()
}
