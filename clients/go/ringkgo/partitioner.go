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
	otherwise kgo.Partitioner
	client    *kgo.Client
	feed      *follow.Feed
	topics    sync.Map
	// reached is the count of changes to the plans up to which the client knows all of their partitions.
	reached atomic.Int64
	lock    chan struct{}
}

func (p *partitioner) ForTopic(topic string) kgo.TopicPartitioner {
	t := &topicPartitioner{
		parent: p, topic: topic, route: p.feed.Route(topic), otherwise: p.otherwise.ForTopic(topic),
		keyless: kgo.UniformBytesPartitioner(stickyBytes, false, false, nil).ForTopic(topic).(kgo.TopicBackupPartitioner),
		missing: &follow.MissingPartitions{Topic: topic, Brokers: p.eachBroker},
	}
	p.topics.Store(topic, t)
	p.reached.Store(-1)
	// With this method franz-go holds a lock for longer, so it is there only if it is needed.
	if batched, ok := t.otherwise.(kgo.TopicPartitionerOnNewBatch); ok {
		return struct {
			*topicPartitioner
			kgo.TopicPartitionerOnNewBatch
		}{t, batched}
	}
	return t
}

// OnProduceRecordBuffered comes before the client looks at its metadata. It cannot send to a partition that is not in
// there, so the first record after an announcement waits for a refresh, and later ones wait behind it.
func (p *partitioner) OnProduceRecordBuffered(record *kgo.Record) {
	changes := p.feed.Plans.Changes.Load()
	if p.reached.Load() == changes {
		return
	}
	ctx, cancel := context.WithTimeout(record.Context, follow.Patience)
	defer cancel()
	select {
	case p.lock <- struct{}{}:
		defer func() { <-p.lock }()
	case <-ctx.Done():
		return
	}
	var asked time.Time
	for p.reached.Load() != changes && len(p.behind()) > 0 {
		if time.Since(asked) > follow.Backoff {
			if !asked.IsZero() && !slices.ContainsFunc(p.behind(), (*topicPartitioner).mayCatchUp) {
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
		p.reached.Store(changes)
	}
}

// OnProduceRecordUnbuffered explains what franz-go does with a topic that it knew before it was made again: it keeps
// the old partitions, and fails every record with no word about the plan.
func (p *partitioner) OnProduceRecordUnbuffered(record *kgo.Record, err error) {
	if err == nil || !errors.Is(err, kerr.UnknownTopicID) {
		return
	}
	known, _ := p.topics.Load(record.Topic)
	if t, ok := known.(*topicPartitioner); ok && t.route.Schedule.Reach() > 0 && !t.loggedLostID.Swap(true) {
		slog.Error("ringroad: records fail, since the brokers do not know the topic's id. If it was deleted and made again, "+
			"run 'ringroad topics manage' for it again, and then call PurgeTopicsFromClient", "topic", record.Topic)
	}
}

func (p *partitioner) OnClientClosed(*kgo.Client) {
	if p.feed != nil {
		p.feed.Close()
	}
}

// refreshIfBehind serves records that passed the hook above and have since waited for room in the buffer.
func (p *partitioner) refreshIfBehind() {
	if len(p.behind()) > 0 {
		p.client.ForceMetadataRefresh()
	}
}

// behind returns the topics whose plans use a partition that the client does not know.
func (p *partitioner) behind() (topics []*topicPartitioner) {
	for _, known := range p.topics.Range {
		t := known.(*topicPartitioner)
		if reach := t.route.Schedule.Reach(); reach > 0 && p.knows(t.topic, 0) && !p.knows(t.topic, reach-1) {
			topics = append(topics, t)
		}
	}
	return topics
}

func (p *partitioner) eachBroker() (brokers []follow.Broker) {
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
	parent    *partitioner
	topic     string
	route     *follow.Route
	otherwise kgo.TopicPartitioner
	keyless   kgo.TopicBackupPartitioner
	missing   *follow.MissingPartitions
	logged    string
	// loggedLostID is apart from logged, since franz-go finishes records on another goroutine.
	loggedLostID atomic.Bool
}

func (t *topicPartitioner) mayCatchUp() bool {
	return t.missing.Check(t.route.Schedule.Reach()) == nil
}

// RequiresConsistency is true of records with no key too, since only then is a choice a partition's number.
func (t *topicPartitioner) RequiresConsistency(record *kgo.Record) bool {
	return t.route.Claim() || t.otherwise.RequiresConsistency(record)
}

func (t *topicPartitioner) Partition(record *kgo.Record, n int) int {
	return t.PartitionByBackup(record, n, nil)
}

func (t *topicPartitioner) PartitionByBackup(record *kgo.Record, n int, backup kgo.TopicBackupIter) int {
	if !t.route.Claimed() {
		if byBackup, ok := t.otherwise.(kgo.TopicBackupPartitioner); ok {
			return byBackup.PartitionByBackup(record, n, backup)
		}
		return t.otherwise.Partition(record, n)
	}
	placer, err := t.route.Placer(n)
	if err != nil {
		return t.fail(err)
	}
	if record.Key == nil {
		return t.keyless.PartitionByBackup(record, min(n, placer.Active), nil)
	}
	partition := int(placer.Partition(record.Key))
	if partition >= n {
		if t.route.Planned() != nil {
			if err := t.missing.Check(placer.Active); err != nil {
				return t.fail(err)
			}
		}
		t.parent.reached.Store(-1)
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
