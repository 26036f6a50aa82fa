package main

import (
	"context"
	"crypto/rand"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl/plain"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/ringkgo"
)

// franz sends in the way that its options name, by default with Produce.
type franz struct {
	way     string
	client  *kgo.Client
	session *kgo.GroupTransactSession
	// held has the records of a way that sends at the flush.
	held []*kgo.Record
}

func newFranz(o options) (producer, error) {
	opts := []kgo.Opt{kgo.SeedBrokers(strings.Split(o.Brokers, ",")...)}
	if o.User != "" {
		opts = append(opts, kgo.SASL(plain.Auth{User: o.User, Pass: o.Password}.AsMechanism()))
	}
	if o.CA != "" {
		opts = append(opts, kgo.DialTLSConfig(o.tls()))
	}
	if o.ClientID != "" {
		opts = append(opts, kgo.ClientID(o.ClientID))
	}
	if o.LingerMs != "" {
		opts = append(opts, kgo.ProducerLinger(o.linger()))
	}
	switch o.Way {
	case "transaction":
		opts = append(opts, kgo.TransactionalID(rand.Text()))
	case "GroupTransactSession":
		opts = append(opts, kgo.TransactionalID(rand.Text()), kgo.ConsumerGroup(rand.Text()))
	case "ManualFlushing":
		opts = append(opts, kgo.ManualFlushing())
	case "partition-2":
		opts = append(opts, kgo.RecordPartitioner(kgo.ManualPartitioner()))
	}
	f := &franz{way: o.Way}
	var err error
	switch {
	case o.Settings == nil:
		f.client, err = kgo.NewClient(opts...)
	case o.Way == "GroupTransactSession":
		if f.session, err = ringkgo.NewGroupTransactSession(context.Background(), o.Settings, opts...); err == nil {
			f.client = f.session.Client()
		}
	default:
		f.client, err = ringkgo.NewClient(context.Background(), o.Settings, opts...)
	}
	return f, err
}

func (f *franz) send(topic string, key, value []byte) {
	record := &kgo.Record{Topic: topic, Key: key, Value: value}
	switch f.way {
	case "", "Produce", "ManualFlushing":
		f.client.Produce(context.Background(), record, noteFailure)
	case "partition-2":
		record.Partition = 2
		f.client.Produce(context.Background(), record, noteFailure)
	case "timestamp":
		record.Timestamp = usersTimestamp
		f.client.Produce(context.Background(), record, noteFailure)
	case "TryProduce":
		f.client.TryProduce(context.Background(), record, noteFailure)
	default:
		f.held = append(f.held, record)
	}
}

func (f *franz) flush() {
	ctx, records := context.Background(), f.held
	f.held = nil
	switch f.way {
	case "ProduceSync":
		fail(f.client.ProduceSync(ctx, records...).FirstErr())
	case "transaction":
		fail(f.client.BeginTransaction())
		fail(f.client.ProduceSync(ctx, records...).FirstErr())
		fail(f.client.EndTransaction(ctx, kgo.TryCommit))
	case "GroupTransactSession":
		fail(f.session.Begin())
		fail(f.session.ProduceSync(ctx, records...).FirstErr())
		_, err := f.session.End(ctx, kgo.TryCommit)
		fail(err)
	default:
		fail(f.client.Flush(ctx))
	}
}

func (f *franz) metrics() map[string]ringroad.TopicMetrics { return ringkgo.Metrics(f.client) }

func (f *franz) close() { f.client.Close() }

func noteFailure(_ *kgo.Record, err error) { fail(err) }
