package ringsarama

import (
	"context"
	"errors"
	"time"

	"github.com/IBM/sarama"

	"ringroad.dev/clients/go/internal/follow"
)

// An answerWriter has a client of its own, since the user's is closed before the last answer. It makes its requests
// itself, so that none of the user's settings for producing apply.
type answerWriter struct {
	client sarama.Client
	topic  string
}

func newAnswerWriter(ctx context.Context, addrs []string, config sarama.Config, topic string) (follow.AnswerWriter, error) {
	own := ownConfig(config, "ringroad-answers")
	dialUntil(ctx, own)
	client, err := sarama.NewClient(addrs, own)
	return &answerWriter{client, topic}, classifyError(err)
}

func (w *answerWriter) Write(_ context.Context, answer []byte) error {
	err := w.produce(answer)
	if errors.Is(err, sarama.ErrMessageSizeTooLarge) || errors.Is(err, sarama.ErrInvalidRecord) {
		return follow.NonRetriable(err)
	}
	return classifyError(err)
}

func (w *answerWriter) produce(answer []byte) error {
	leader, err := w.client.Leader(w.topic, 0)
	if err != nil {
		return err
	}
	// Every broker that has transactions takes version 3.
	request := &sarama.ProduceRequest{Version: 3, RequiredAcks: sarama.WaitForAll, Timeout: int32(follow.RequestTimeout.Milliseconds())}
	now := time.Now()
	request.AddBatch(w.topic, 0, &sarama.RecordBatch{
		Version: 2, ProducerID: -1, ProducerEpoch: -1, FirstSequence: -1, FirstTimestamp: now, MaxTimestamp: now,
		Records: []*sarama.Record{{Value: answer}},
	})
	response, err := leader.Produce(request)
	if err != nil {
		return err
	}
	switch block := response.GetBlock(w.topic, 0); {
	case block == nil:
		return sarama.ErrIncompleteResponse
	case block.Err != sarama.ErrNoError:
		return block.Err
	default:
		return nil
	}
}

func (w *answerWriter) Close() {
	_ = w.client.Close()
}
