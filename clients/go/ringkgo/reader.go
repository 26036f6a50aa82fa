package ringkgo

import (
	"context"
	"errors"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"ringroad.dev/clients/go/internal/follow"
)

const (
	earliest = -2
	latest   = -1
	maxBytes = 1 << 20
)

var errMalformed = errors.New("the broker's answer leaves out the plan topic")

// A reader has a client of its own, since the user's fetches would hold up its fetches. It makes those itself, since
// an empty poll would not show whether a broker answered.
type reader struct {
	client  *kgo.Client
	topic   string
	topicID [16]byte
	leader  int32
	// afterRead runs about three times a second.
	afterRead func()
}

func newReader(producer *kgo.Client, topic string, afterRead func()) (follow.PlanTopicReader, error) {
	client, err := newOwnClient(producer, kgo.ClientID("ringroad-plans"))
	return &reader{client: client, topic: topic, afterRead: afterRead}, err
}

func (r *reader) Bounds(ctx context.Context) (start, end int64, err error) {
	request := kmsg.NewPtrMetadataRequest()
	request.Topics = []kmsg.MetadataRequestTopic{{Topic: &r.topic}}
	metadata, err := request.RequestWith(ctx, r.client)
	if err != nil {
		return 0, 0, classifyError(err)
	}
	r.leader = -1
	for _, topic := range metadata.Topics {
		if err := kerr.ErrorForCode(topic.ErrorCode); err != nil {
			return 0, 0, classifyError(err)
		}
		for _, partition := range topic.Partitions {
			if partition.Partition == 0 {
				r.topicID, r.leader = topic.TopicID, partition.Leader
			}
		}
	}
	if r.leader < 0 {
		return 0, 0, kerr.LeaderNotAvailable
	}
	if start, err = r.offset(ctx, earliest); err != nil {
		return 0, 0, err
	}
	end, err = r.End(ctx)
	return start, end, err
}

func (r *reader) End(ctx context.Context) (int64, error) {
	return r.offset(ctx, latest)
}

func (r *reader) offset(ctx context.Context, which int64) (int64, error) {
	partition := kmsg.NewListOffsetsRequestTopicPartition()
	partition.Timestamp = which
	request := kmsg.NewPtrListOffsetsRequest()
	request.Topics = []kmsg.ListOffsetsRequestTopic{{Topic: r.topic, Partitions: []kmsg.ListOffsetsRequestTopicPartition{partition}}}
	response, err := request.RequestWith(ctx, r.client.Broker(int(r.leader)))
	if err != nil {
		return 0, err
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return 0, errMalformed
	}
	found := response.Topics[0].Partitions[0]
	return found.Offset, kerr.ErrorForCode(found.ErrorCode)
}

func (r *reader) Read(ctx context.Context, offset int64, accept func(key, value []byte, timestampMillis int64)) (int64, error) {
	partition := kmsg.NewFetchRequestTopicPartition()
	partition.FetchOffset, partition.PartitionMaxBytes = offset, maxBytes
	request := kmsg.NewPtrFetchRequest()
	request.MinBytes, request.MaxWaitMillis = 1, int32(follow.PollTimeout.Milliseconds())
	request.Topics = []kmsg.FetchRequestTopic{{Topic: r.topic, TopicID: r.topicID, Partitions: []kmsg.FetchRequestTopicPartition{partition}}}
	response, err := request.RequestWith(ctx, r.client.Broker(int(r.leader)))
	if err != nil {
		return 0, err
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return 0, errors.Join(errMalformed, kerr.ErrorForCode(response.ErrorCode))
	}
	fetched, next := kgo.ProcessFetchPartition(kgo.ProcessFetchPartitionOpts{Offset: offset, Topic: r.topic},
		&response.Topics[0].Partitions[0], kgo.DefaultDecompressor(), nil)
	for _, record := range fetched.Records {
		accept(record.Key, record.Value, record.Timestamp.UnixMilli())
	}
	r.afterRead()
	return next, classifyError(fetched.Err)
}

func (r *reader) Close() {
	r.client.Close()
}

func classifyError(err error) error {
	switch {
	case errors.Is(err, kerr.UnknownTopicOrPartition):
		return follow.ErrMissing
	case errors.Is(err, kerr.TopicAuthorizationFailed):
		return follow.ErrDenied
	case errors.Is(err, kerr.SaslAuthenticationFailed):
		return follow.NonRetriable(err)
	default:
		return err
	}
}
