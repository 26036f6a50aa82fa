package ringsarama

import (
	"context"
	"errors"
	"reflect"
	"time"

	"github.com/IBM/sarama"

	"ringroad.dev/clients/go/internal/follow"
)

const maxBytes = 1 << 20

// A reader has a client of its own, since a fetch that waits would hold up the producer's connection. It makes
// fetches itself, since Sarama's consumer does not show whether a broker answered.
type reader struct {
	client sarama.Client
	topic  string
	leader *sarama.Broker
}

func newReader(addrs []string, config sarama.Config, topic string) (follow.PlanTopicReader, error) {
	client, err := sarama.NewClient(addrs, ownConfig(config, "ringroad-plans"))
	return &reader{client: client, topic: topic}, err
}

func (r *reader) Bounds(ctx context.Context) (start, end int64, err error) {
	if err = r.client.RefreshMetadata(r.topic); err != nil {
		return 0, 0, classifyError(err)
	}
	if start, err = r.client.GetOffset(r.topic, 0, sarama.OffsetOldest); err != nil {
		return 0, 0, classifyError(err)
	}
	if end, err = r.End(ctx); err != nil {
		return 0, 0, err
	}
	r.leader, err = r.client.Leader(r.topic, 0)
	return start, end, classifyError(err)
}

func (r *reader) End(context.Context) (int64, error) {
	end, err := r.client.GetOffset(r.topic, 0, sarama.OffsetNewest)
	return end, classifyError(err)
}

func (r *reader) Read(_ context.Context, offset int64, accept func(key, value []byte, timestampMillis int64)) (int64, error) {
	// Every broker that has transactions takes version 4.
	request := &sarama.FetchRequest{Version: 4, MinBytes: 1, MaxBytes: maxBytes, MaxWaitTime: int32(follow.PollTimeout.Milliseconds())}
	request.AddBlock(r.topic, 0, offset, maxBytes, -1)
	response, err := r.leader.Fetch(request)
	if err != nil {
		// Sarama connects again only to a broker that was closed.
		_ = r.leader.Close()
		return 0, err
	}
	block := response.GetBlock(r.topic, 0)
	if block == nil {
		return 0, sarama.ErrIncompleteResponse
	}
	if block.Err != sarama.ErrNoError {
		return 0, classifyError(block.Err)
	}
	if len(block.RecordsSet) == 0 && offset < block.HighWaterMarkOffset {
		return pastEmptyBatches(*block, offset), nil
	}
	for _, records := range block.RecordsSet {
		switch batch := records.RecordBatch; {
		case batch == nil:
		case batch.PartialTrailingRecord:
			// Empty batches may have taken up the room that it needed.
			offset = max(offset, batch.FirstOffset)
		default:
			for _, record := range batch.Records {
				if batch.FirstOffset+record.OffsetDelta >= offset {
					accept(record.Key, record.Value, timestamp(batch, record).UnixMilli())
				}
			}
			offset = max(offset, batch.LastOffset()+1)
		}
	}
	return offset, nil
}

// pastEmptyBatches returns the offset to fetch after a block that had no records, though the log goes on. Compaction
// leaves such batches. Sarama drops them, and keeps where they ended in a field that it does not export. Should a
// later Sarama rename that, one offset at a time gets past them too.
func pastEmptyBatches(block any, offset int64) int64 {
	field := reflect.ValueOf(block).FieldByName("recordsNextOffset")
	switch {
	case !field.IsValid() || field.Type() != reflect.TypeFor[*int64]():
		return offset + 1
	case field.IsNil():
		return offset
	default:
		return max(offset, field.Elem().Int())
	}
}

func (r *reader) Close() {
	_ = r.client.Close()
}

func timestamp(batch *sarama.RecordBatch, record *sarama.Record) time.Time {
	if batch.LogAppendTime {
		return batch.MaxTimestamp
	}
	return batch.FirstTimestamp.Add(record.TimestampDelta)
}

func classifyError(err error) error {
	switch {
	case errors.Is(err, sarama.ErrUnknownTopicOrPartition):
		return follow.ErrMissing
	case errors.Is(err, sarama.ErrTopicAuthorizationFailed):
		return follow.ErrDenied
	case errors.Is(err, sarama.ErrSASLAuthenticationFailed):
		return follow.NonRetriable(err)
	default:
		return err
	}
}
