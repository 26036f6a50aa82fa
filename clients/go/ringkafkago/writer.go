// Package ringkafkago makes the Writer of segmentio's kafka-go follow Ringroad's plans.
package ringkafkago

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/internal/follow"
	"ringroad.dev/clients/go/internal/rollcall"
)

// This is what kafka-go takes a BatchTimeout of 0 for.
const defaultBatchTimeout = time.Second

// A Writer stands in for a kafka.Writer. It is safe for concurrent use.
type Writer struct {
	inner     *kafka.Writer
	transport *renewableTransport
	brokers   *brokers
	follower  *follow.PlanFollower
	topics    sync.Map
}

// NewWriter takes over a kafka.Writer that has not been used yet, and that must not be used or changed afterwards.
// Topics with neither a plan nor settings keep its Balancer. Its Transport must be nil or a *kafka.Transport, whose
// settings are copied: the Writer has connections of its own, since it has to renew their metadata.
//
// It returns once it has read the plans, or with the reason why it cannot; ctx bounds that wait alone. One more
// connection then follows them, and another answers during a roll call or a change. Close the Writer before the process
// ends, so that a resize does not wait for its answer.
func NewWriter(ctx context.Context, settings ringroad.Settings, writer *kafka.Writer) (*Writer, error) {
	given, isTransport := cmp.Or(writer.Transport, kafka.DefaultTransport).(*kafka.Transport)
	if !isTransport || writer.Addr == nil {
		return nil, errors.New("ringroad: the kafka.Writer needs an Addr, and a Transport that is nil or a *kafka.Transport")
	}
	w := &Writer{inner: writer, transport: newRenewableTransport(given), brokers: newBrokers(writer.Addr, given)}
	var err error
	w.follower, err = follow.Start(ctx, settings, follow.Producer{
		// kafka-go limits the number of its tries, but not the time that a batch waits behind others.
		Identity: rollcall.Identity{
			ClientID: cmp.Or(given.ClientID, "kafka-go"), Library: "kafka-go", Module: "github.com/segmentio/kafka-go",
			Linger: cmp.Or(writer.BatchTimeout, defaultBatchTimeout),
		},
		NewReader: func(topic string) (follow.PlanTopicReader, error) {
			return &reader{leader{brokers: w.brokers, clientID: "ringroad-plans", topic: topic}}, nil
		},
		NewAnswerWriter: func(_ context.Context, topic string) (follow.AnswerWriter, error) {
			return &answerWriter{leader{brokers: w.brokers, clientID: "ringroad-answers", topic: topic}}, nil
		},
	})
	if err != nil {
		return nil, err
	}
	writer.Transport, writer.Balancer = w.transport, obeying(cmp.Or[kafka.Balancer](writer.Balancer, &kafka.RoundRobin{}))
	return w, nil
}

// WriteMessages is that of kafka.Writer. If the partition of any message is not known, it writes none and returns the
// reason. It may wait for the plans until ctx ends, even if the Writer is Async.
func (w *Writer) WriteMessages(ctx context.Context, messages ...kafka.Message) error {
	messages = slices.Clone(messages)
	// All waiting comes first, so that few messages are claimed by a call that then fails.
	for _, message := range messages {
		if name := w.topicOf(message); name != "" {
			w.follower.WaitAhead(ctx, name, message.Key, time.Now())
		}
	}
	counts := map[string]int{}
	for i := range messages {
		if name := w.topicOf(messages[i]); name != "" {
			if err := w.topic(name).place(ctx, &messages[i], counts); err != nil {
				return err
			}
		}
	}
	return w.inner.WriteMessages(ctx, messages...)
}

// Stats is that of kafka.Writer.
func (w *Writer) Stats() kafka.WriterStats {
	return w.inner.Stats()
}

// Metrics returns those of each topic to which a message was written, or none if it follows no plans. It never waits.
func (w *Writer) Metrics() map[string]ringroad.TopicMetrics {
	return w.follower.Metrics()
}

// Close writes the messages that are pending, and then the last answers.
func (w *Writer) Close() error {
	defer w.follower.Close()
	defer w.transport.close()
	return w.inner.Close()
}

// topicOf returns "" for a message that kafka-go will refuse, since it has no topic or two.
func (w *Writer) topicOf(message kafka.Message) string {
	if w.inner.Topic != "" && message.Topic != "" {
		return ""
	}
	return cmp.Or(message.Topic, w.inner.Topic)
}

func (w *Writer) topic(name string) *topic {
	known, ok := w.topics.Load(name)
	if !ok {
		known, _ = w.topics.LoadOrStore(name, newTopic(w, name))
	}
	return known.(*topic)
}
