package ringkafkago

import (
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/metadata"

	"ringroad.dev/clients/go/internal/follow"
)

// This is the first version with which a client can ask about a topic and not have it created.
const metadataVersion = 4

// brokers asks the brokers themselves, where a kafka.Transport would answer from its cache. It is safe for concurrent use.
type brokers struct {
	settings  *kafka.Transport
	bootstrap []string
	lastSeen  atomic.Pointer[[]string]
}

func newBrokers(bootstrap net.Addr, settings *kafka.Transport) *brokers {
	b := &brokers{settings: settings, bootstrap: strings.Split(bootstrap.String(), ",")}
	b.lastSeen.Store(&b.bootstrap)
	return b
}

// leaderOf returns the address of the broker that leads partition 0 of a topic.
func (b *brokers) leaderOf(ctx context.Context, clientID, topic string) (string, error) {
	addresses := slices.Concat(*b.lastSeen.Load(), b.bootstrap)
	// One that is silent can use the time up, so the next try should begin with another.
	rand.Shuffle(len(addresses), func(i, j int) { addresses[i], addresses[j] = addresses[j], addresses[i] })
	var answer *metadata.Response
	var err error
	for _, address := range addresses {
		if answer, err = b.askAbout(ctx, address, clientID, topic); err == nil {
			break
		}
	}
	if err != nil {
		return "", err
	}
	partitions, err := partitionsIn(answer)
	if err != nil {
		return "", err
	}
	for _, partition := range partitions {
		for _, broker := range answer.Brokers {
			if partition.PartitionIndex == 0 && partition.LeaderID == broker.NodeID {
				return addressOf(broker), nil
			}
		}
	}
	return "", errors.New("it has no leader")
}

func (b *brokers) partitionCounters() (counters []follow.PartitionCounter) {
	for _, address := range *b.lastSeen.Load() {
		counters = append(counters, func(ctx context.Context, topic string) int {
			answer, err := b.askAbout(ctx, address, "ringroad-partitions", topic)
			if err != nil {
				return 0
			}
			partitions, _ := partitionsIn(answer)
			return len(partitions)
		})
	}
	return counters
}

func (b *brokers) askAbout(ctx context.Context, address, clientID, topic string) (*metadata.Response, error) {
	broker, err := dial(ctx, b.settings, address, clientID)
	if err != nil {
		return nil, err
	}
	defer broker.close()
	answer, err := ask[*metadata.Response](ctx, broker, metadataVersion, &metadata.Request{TopicNames: []string{topic}})
	if err == nil && len(answer.Brokers) > 0 {
		var addresses []string
		for _, known := range answer.Brokers {
			addresses = append(addresses, addressOf(known))
		}
		b.lastSeen.Store(&addresses)
	}
	return answer, err
}

func addressOf(broker metadata.ResponseBroker) string {
	return net.JoinHostPort(broker.Host, strconv.Itoa(int(broker.Port)))
}

// partitionsIn returns those in an answer about one topic.
func partitionsIn(answer *metadata.Response) ([]metadata.ResponsePartition, error) {
	switch {
	case len(answer.Topics) != 1:
		return nil, errIncomplete
	case answer.Topics[0].ErrorCode != 0:
		return nil, kafka.Error(answer.Topics[0].ErrorCode)
	case len(answer.Topics[0].Partitions) == 0:
		return nil, kafka.LeaderNotAvailable
	default:
		return answer.Topics[0].Partitions, nil
	}
}
