package ringkafkago

import (
	"context"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/produce"

	"ringroad.dev/clients/go/internal/follow"
)

// Every broker that has transactions takes this version.
const produceVersion = 3

type answerWriter struct{ leader }

func (w *answerWriter) Write(ctx context.Context, answer []byte) error {
	records := protocol.NewRecordReader(protocol.Record{Time: time.Now(), Value: protocol.NewBytes(answer)})
	return w.use(ctx, func(c *connection) error {
		written, err := ask[*produce.Response](ctx, c, produceVersion, &produce.Request{
			Acks: int16(kafka.RequireAll), Timeout: int32(follow.RequestTimeout.Milliseconds()),
			Topics: []produce.RequestTopic{{
				Topic: w.topic, Partitions: []produce.RequestPartition{{RecordSet: protocol.RecordSet{Version: 2, Records: records}}},
			}},
		})
		if err != nil {
			return err
		}
		if len(written.Topics) != 1 || len(written.Topics[0].Partitions) != 1 {
			return errIncomplete
		}
		return errorOf(written.Topics[0].Partitions[0].ErrorCode)
	})
}
