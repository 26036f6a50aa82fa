package main

import (
	"context"
	"strings"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl/plain"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/ringkafkago"
)

// kafkaGo writes all the messages since the last flush in one call, unless its way is "Async".
type kafkaGo struct {
	way       string
	transport *kafka.Transport
	managed   *ringkafkago.Writer
	writer    interface {
		WriteMessages(context.Context, ...kafka.Message) error
		Close() error
	}
	held   []kafka.Message
	unsent sync.WaitGroup
}

func newKafkaGo(o options) (producer, error) {
	k := &kafkaGo{way: o.Way, transport: &kafka.Transport{ClientID: o.ClientID, TLS: o.tls()}}
	if o.User != "" {
		k.transport.SASL = plain.Mechanism{Username: o.User, Password: o.Password}
	}
	writer := &kafka.Writer{
		Addr: kafka.TCP(strings.Split(o.Brokers, ",")...), Transport: k.transport, Topic: o.Topic, Balancer: kafka.Murmur2Balancer{},
		RequiredAcks: kafka.RequireAll, BatchSize: 1_000, BatchTimeout: time.Millisecond, Async: o.Way == "Async",
	}
	if o.LingerMs != "" {
		writer.BatchTimeout = o.linger()
	}
	if writer.Async {
		writer.Completion = func(messages []kafka.Message, err error) {
			fail(err)
			k.unsent.Add(-len(messages))
		}
	}
	if o.Settings == nil {
		k.writer = writer
		return k, nil
	}
	var err error
	k.managed, err = ringkafkago.NewWriter(context.Background(), o.Settings, writer)
	k.writer = k.managed
	return k, err
}

func (k *kafkaGo) send(topic string, key, value []byte) {
	message := kafka.Message{Topic: topic, Key: key, Value: value}
	switch k.way {
	case "Topic":
		message.Topic = ""
	case "timestamp":
		message.Time = usersTimestamp
	case "Async":
		k.unsent.Add(1)
		if err := k.writer.WriteMessages(context.Background(), message); err != nil {
			fail(err)
			k.unsent.Done()
		}
		return
	}
	k.held = append(k.held, message)
}

func (k *kafkaGo) flush() {
	fail(k.writer.WriteMessages(context.Background(), k.held...))
	k.held = nil
	k.unsent.Wait()
}

func (k *kafkaGo) metrics() map[string]ringroad.TopicMetrics { return k.managed.Metrics() }

func (k *kafkaGo) close() {
	must(0, k.writer.Close())
	k.transport.CloseIdleConnections()
}
