package ringkgo

import (
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"ringroad.dev/clients/go/internal/follow"
)

// An answerWriter has a client of its own, since the user's may be in a transaction, full or closed.
type answerWriter struct {
	client *kgo.Client
}

// An answer that is written twice does no harm, so it needs no idempotence and no ACL for that.
func newAnswerWriter(producer *kgo.Client, topic string) (follow.AnswerWriter, error) {
	client, err := newOwnClient(producer,
		kgo.ClientID("ringroad-answers"), kgo.DefaultProduceTopic(topic), kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.DisableIdempotentWrite(), kgo.ProducerLinger(0), kgo.ProducerBatchCompression(kgo.NoCompression()),
		kgo.UnknownTopicRetries(0), kgo.MetadataMinAge(100*time.Millisecond))
	return &answerWriter{client}, err
}

func (w *answerWriter) Write(ctx context.Context, answer []byte) error {
	// ProduceSync would outlast its context while a request is under way.
	written := make(chan error, 1)
	w.client.Produce(ctx, &kgo.Record{Value: answer}, func(_ *kgo.Record, err error) { written <- err })
	select {
	case err := <-written:
		if errors.Is(err, kerr.MessageTooLarge) || errors.Is(err, kerr.InvalidRecord) {
			return follow.NonRetriable(err)
		}
		return classifyError(err)
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (w *answerWriter) Close() {
	w.client.Close()
}
