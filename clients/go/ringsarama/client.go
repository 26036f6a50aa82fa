// Package ringsarama makes Sarama's producers follow Ringroad's plans.
package ringsarama

import (
	"context"
	"slices"

	"github.com/IBM/sarama"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/internal/follow"
	"ringroad.dev/clients/go/internal/rollcall"
)

// NewClient is sarama.NewClient with Ringroad as its Producer.Partitioner. Make producers from it, with
// sarama.NewSyncProducerFromClient or sarama.NewAsyncProducerFromClient. Topics with neither a plan nor settings keep
// the partitioner that config gives. Config may be nil, and is not changed.
//
// It returns once it has read the plans, or with the reason why it cannot; ctx bounds that wait alone. A second
// client then follows them, until this one is closed. During a roll call or a change a third one answers for it.
// Close the producers and then the client before the process ends, so that a resize does not wait for its answer.
func NewClient(ctx context.Context, settings ringroad.Settings, addrs []string, config *sarama.Config) (sarama.Client, error) {
	if config == nil {
		config = sarama.NewConfig()
	}
	if err := config.Validate(); err != nil {
		return nil, err
	}
	given, addrs := *config, slices.Clone(addrs)
	follower, err := follow.Start(ctx, settings, follow.Producer{
		// Sarama limits the number of its retries, but not the time that a message may take.
		Identity: rollcall.Identity{
			ClientID: given.ClientID, Library: "sarama", Module: "github.com/IBM/sarama", Linger: given.Producer.Flush.Frequency,
		},
		NewReader: func(topic string) (follow.PlanTopicReader, error) { return newReader(addrs, given, topic) },
		NewAnswerWriter: func(ctx context.Context, topic string) (follow.AnswerWriter, error) {
			return newAnswerWriter(ctx, addrs, given, topic)
		},
	})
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

// Metrics returns those of each topic to which a client's producers have sent a record. It returns none for a client
// that NewClient did not return, or that follows no plans. It is safe for concurrent use, and never waits.
func Metrics(made sarama.Client) map[string]ringroad.TopicMetrics {
	if c, ok := made.(*client); ok {
		return c.follower.Metrics()
	}
	return nil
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

// Close answers last, since only a closed client is sure to place no more messages.
func (c *client) Close() error {
	defer c.follower.Close()
	return c.Client.Close()
}
