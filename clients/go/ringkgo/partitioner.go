package ringkgo

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"ringroad.dev/clients/go/internal/follow"
)

// Records with no key stay on one partition for this many bytes, as under franz-go's default.
const stickyBytes = 64 << 10

type partitioner struct {
	fallback kgo.Partitioner
	client   *kgo.Client
	follower *follow.PlanFollower
	topics   sync.Map
	// coveredUpdates is the count of updates to the plans up to which the client knows all of their partitions.
	coveredUpdates atomic.Int64
	lock           chan struct{}
}

func (p *partitioner) ForTopic(topic string) kgo.TopicPartitioner {
	t := &topicPartitioner{
		parent: p, topic: topic, producerTopic: p.follower.NewProducerTopic(topic), fallback: p.fallback.ForTopic(topic),
		keyless: kgo.UniformBytesPartitioner(stickyBytes, false, false, nil).ForTopic(topic).(kgo.TopicBackupPartitioner),
		missing: &follow.MissingPartitions{Topic: topic, Brokers: p.partitionCounters},
	}
	p.topics.Store(topic, t)
	p.coveredUpdates.Store(-1)
	// With this method franz-go holds a lock for longer, so it is there only if it is needed.
	if batched, ok := t.fallback.(kgo.TopicPartitionerOnNewBatch); ok {
		return struct {
			*topicPartitioner
			kgo.TopicPartitionerOnNewBatch
		}{t, batched}
	}
	return t
}

// OnProduceRecordBuffered comes before the client looks at its metadata or takes a lock, so this is where a record
// should wait: it holds up no other goroutine, and the metadata can still be brought up to a plan that came meanwhile.
func (p *partitioner) OnProduceRecordBuffered(record *kgo.Record) {
	if record.Topic != "" {
		p.follower.WaitAhead(record.Context, record.Topic, record.Key, record.Timestamp)
	}
	if updates := p.follower.Plans.Updates.Load(); p.coveredUpdates.Load() != updates {
		p.awaitMetadata(record, updates)
	}
}

// The client cannot send to a partition that its metadata lacks, so the first record after an announcement waits for
// a refresh, and later ones wait behind it.
func (p *partitioner) awaitMetadata(record *kgo.Record, updates int64) {
	ctx, cancel := context.WithTimeout(record.Context, follow.RequestTimeout)
	defer cancel()
	select {
	case p.lock <- struct{}{}:
		defer func() { <-p.lock }()
	case <-ctx.Done():
		return
	}
	var asked time.Time
	for p.coveredUpdates.Load() != updates && len(p.topicsWithStaleMetadata()) > 0 {
		if time.Since(asked) > follow.Backoff {
			if !asked.IsZero() && !slices.ContainsFunc(p.topicsWithStaleMetadata(), (*topicPartitioner).mayCatchUp) {
				break
			}
			p.client.ForceMetadataRefresh()
			asked = time.Now()
		}
		if !follow.Pause(ctx, time.Millisecond) || p.client.Context().Err() != nil {
			break
		}
	}
	if record.Context.Err() == nil {
		p.coveredUpdates.Store(updates)
	}
}

// OnProduceRecordUnbuffered explains what franz-go does with a topic that it knew before it was made again: it keeps
// the old partitions, and fails every record with no word about the plan.
func (p *partitioner) OnProduceRecordUnbuffered(record *kgo.Record, err error) {
	p.follower.RecordFinished(record.Timestamp)
	if err == nil || !errors.Is(err, kerr.UnknownTopicID) {
		return
	}
	known, _ := p.topics.Load(record.Topic)
	if t, ok := known.(*topicPartitioner); ok && t.producerTopic.Schedule.PartitionsNeeded() > 0 && !t.loggedLostID.Swap(true) {
		slog.Error("ringroad: records fail, since the brokers do not know the topic's id. If it was deleted and made again, "+
			"run 'ringroad topics manage' for it again, and then call PurgeTopicsFromClient", "topic", record.Topic)
	}
}

// OnClientClosed comes when every record has been written or failed.
func (p *partitioner) OnClientClosed(*kgo.Client) {
	if p.follower != nil {
		p.follower.Close()
	}
}

// refreshIfStale serves records that passed the hook above and have since waited for room in the buffer.
func (p *partitioner) refreshIfStale() {
	if len(p.topicsWithStaleMetadata()) > 0 {
		p.client.ForceMetadataRefresh()
	}
}

// topicsWithStaleMetadata returns the topics whose plans use a partition that the client does not know.
func (p *partitioner) topicsWithStaleMetadata() (topics []*topicPartitioner) {
	for _, known := range p.topics.Range {
		t := known.(*topicPartitioner)
		if needed := t.producerTopic.Schedule.PartitionsNeeded(); needed > 0 && p.knows(t.topic, 0) && !p.knows(t.topic, needed-1) {
			topics = append(topics, t)
		}
	}
	return topics
}

func (p *partitioner) partitionCounters() (brokers []follow.PartitionCounter) {
	for _, broker := range p.client.DiscoveredBrokers() {
		brokers = append(brokers, func(ctx context.Context, topic string) int {
			request := kmsg.NewPtrMetadataRequest()
			request.Topics = []kmsg.MetadataRequestTopic{{Topic: &topic}}
			metadata, err := request.RequestWith(ctx, broker)
			if err != nil || len(metadata.Topics) != 1 {
				return 0
			}
			return len(metadata.Topics[0].Partitions)
		})
	}
	return brokers
}

// knows is true of a partition that has no leader, too.
func (p *partitioner) knows(topic string, partition int) bool {
	leader, epoch, err := p.client.PartitionLeader(topic, int32(partition))
	return leader >= 0 || epoch >= 0 || err != nil
}

type topicPartitioner struct {
	parent        *partitioner
	topic         string
	producerTopic *follow.ProducerTopic
	fallback      kgo.TopicPartitioner
	keyless       kgo.TopicBackupPartitioner
	missing       *follow.MissingPartitions
	logged        string
	// loggedLostID is apart from logged, since franz-go finishes records on another goroutine.
	loggedLostID atomic.Bool
}

func (t *topicPartitioner) mayCatchUp() bool {
	return t.missing.Check(t.producerTopic.Schedule.PartitionsNeeded()) == nil
}

// RequiresConsistency is true of records with no key too, since only then is a choice a partition's number.
//
// A record that has waited for room in the buffer or for its topic's first metadata may have to wait again here, under
// the client's locks. That cannot deadlock, since the reader of the plans needs none of them.
func (t *topicPartitioner) RequiresConsistency(record *kgo.Record) bool {
	value := func() ([]byte, error) { return record.Value, nil }
	return t.producerTopic.PrepareStampedRecord(record.Context, record.Timestamp, record.Key, value) || t.fallback.RequiresConsistency(record)
}

func (t *topicPartitioner) Partition(record *kgo.Record, n int) int {
	return t.PartitionByBackup(record, n, nil)
}

func (t *topicPartitioner) PartitionByBackup(record *kgo.Record, n int, backup kgo.TopicBackupIter) int {
	// The usual record has been placed already.
	if placer := t.producerTopic.Planned(); placer != nil && record.Key != nil {
		if partition := int(t.producerTopic.Partition(placer, record.Key)); partition < n {
			return partition
		}
	}
	if !t.producerTopic.PlacesRecord() {
		if byBackup, ok := t.fallback.(kgo.TopicBackupPartitioner); ok {
			return byBackup.PartitionByBackup(record, n, backup)
		}
		return t.fallback.Partition(record, n)
	}
	placer, err := t.producerTopic.Placer(n)
	if err != nil {
		return t.fail(err)
	}
	if record.Key == nil {
		return t.keyless.PartitionByBackup(record, min(n, placer.Active), nil)
	}
	partition := int(t.producerTopic.Partition(placer, record.Key))
	if partition >= n {
		if t.producerTopic.Planned() != nil {
			if err := t.missing.Check(placer.Active); err != nil {
				return t.fail(err)
			}
		}
		t.parent.coveredUpdates.Store(-1)
		return t.fail(fmt.Errorf("ringroad: topic %s needs %d partitions, but the brokers show %d", t.topic, placer.Active, n))
	}
	return partition
}

func (t *topicPartitioner) fail(reason error) int {
	if t.logged != reason.Error() {
		t.logged = reason.Error()
		slog.Error("ringroad: records fail, since their partition is not known", "error", reason)
	}
	return -1
}
