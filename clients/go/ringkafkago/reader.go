package ringkafkago

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
	"github.com/segmentio/kafka-go/protocol/listoffsets"

	"ringroad.dev/clients/go/internal/follow"
)

const (
	// Every broker that has transactions takes these versions.
	listOffsetsVersion = 2
	fetchVersion       = 4
	maxBytes           = 1 << 20
)

// Places in a response of fetchVersion about one partition, which lie further on by the length of the topic's name. One that
// does not ask for committed records lists no aborted transactions.
const (
	fetchErrorCode = 26
	fetchBatches   = 52
)

// Places in a record batch. Its length counts the bytes that follow that field.
const (
	batchLength          = 8
	batchBody            = 12
	batchAttributes      = 21
	batchLastOffsetDelta = 23
	batchMaxTimestamp    = 35
	batchHeader          = 61

	logAppendTime = 1 << 3
)

type acceptFunc = func(key, value []byte, timestampMillis int64)

type reader struct{ leader }

func (r *reader) Bounds(ctx context.Context) (start, end int64, err error) {
	r.Close()
	if start, err = r.offset(ctx, kafka.FirstOffset); err != nil {
		return 0, 0, err
	}
	end, err = r.End(ctx)
	return start, end, err
}

func (r *reader) End(ctx context.Context) (int64, error) {
	return r.offset(ctx, kafka.LastOffset)
}

func (r *reader) offset(ctx context.Context, which int64) (offset int64, err error) {
	err = r.use(ctx, func(c *connection) error {
		answer, err := ask[*listoffsets.Response](ctx, c, listOffsetsVersion, &listoffsets.Request{
			ReplicaID: -1,
			Topics:    []listoffsets.RequestTopic{{Topic: r.topic, Partitions: []listoffsets.RequestPartition{{Timestamp: which}}}},
		})
		if err != nil {
			return err
		}
		if len(answer.Topics) != 1 || len(answer.Topics[0].Partitions) != 1 {
			return errIncomplete
		}
		offset = answer.Topics[0].Partitions[0].Offset
		return errorOf(answer.Topics[0].Partitions[0].ErrorCode)
	})
	return offset, err
}

func (r *reader) Read(ctx context.Context, offset int64, accept acceptFunc) (next int64, err error) {
	err = r.use(ctx, func(c *connection) error {
		response, err := c.exchange(ctx, fetchVersion, &fetch.Request{
			ReplicaID: -1, MinBytes: 1, MaxBytes: maxBytes, MaxWaitTime: int32(follow.PollTimeout.Milliseconds()),
			Topics: []fetch.RequestTopic{{Topic: r.topic, Partitions: []fetch.RequestPartition{{FetchOffset: offset, PartitionMaxBytes: maxBytes}}}},
		})
		if err != nil {
			return err
		}
		if len(response) < len(r.topic)+fetchBatches {
			return errIncomplete
		}
		response = response[len(r.topic):]
		if err := errorOf(int16(binary.BigEndian.Uint16(response[fetchErrorCode:]))); err != nil {
			return err
		}
		next, err = readBatches(response[fetchBatches:], offset, accept)
		return err
	})
	return next, err
}

// readBatches returns the offset past the last whole batch. Compaction leaves some that have no records.
func readBatches(batches []byte, offset int64, accept acceptFunc) (int64, error) {
	for len(batches) >= batchHeader {
		size := batchBody + int(binary.BigEndian.Uint32(batches[batchLength:]))
		if size < batchHeader || size > len(batches) {
			break
		}
		batch := batches[:size]
		if err := readBatch(batch, offset, accept); err != nil {
			return 0, err
		}
		last := int64(binary.BigEndian.Uint64(batch)) + int64(binary.BigEndian.Uint32(batch[batchLastOffsetDelta:]))
		offset, batches = max(offset, last+1), batches[size:]
	}
	return offset, nil
}

func readBatch(batch []byte, offset int64, accept acceptFunc) error {
	var set protocol.RecordSet
	sized := append(binary.BigEndian.AppendUint32(nil, uint32(len(batch))), batch...)
	if _, err := set.ReadFrom(bytes.NewBuffer(sized)); err != nil || set.Records == nil {
		return err
	}
	for {
		record, err := set.Records.ReadRecord()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		key, keyErr := protocol.ReadAll(record.Key)
		value, valueErr := protocol.ReadAll(record.Value)
		if err := errors.Join(keyErr, valueErr); err != nil {
			return err
		}
		timestamp := record.Time.UnixMilli()
		if binary.BigEndian.Uint16(batch[batchAttributes:])&logAppendTime != 0 {
			timestamp = int64(binary.BigEndian.Uint64(batch[batchMaxTimestamp:]))
		}
		if record.Offset >= offset {
			accept(key, value, timestamp)
		}
	}
}
