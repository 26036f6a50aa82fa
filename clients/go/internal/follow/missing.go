package follow

import (
	"context"
	"fmt"
	"sync"
	"time"
)

// The brokers' answers stand for this long.
const answerMaxAge = time.Second

// A PartitionCounter returns the partition count that one broker shows for a topic, or 0 if it gives none.
type PartitionCounter func(ctx context.Context, topic string) int

// MissingPartitions tells why a client's metadata has fewer of a topic's partitions than its plan uses. Any broker may
// lag behind a growth, but not all of them: a plan uses a partition only once its leader has taken a record. So if no
// broker shows them, the topic was deleted and made again. It is safe for concurrent use.
type MissingPartitions struct {
	Topic   string
	Brokers func() []PartitionCounter

	mu                  sync.Mutex
	needed, brokerCount int
	answeredAt          time.Time
}

// Check returns the reason if the partitions are gone for good, and nil if they may yet appear.
func (m *MissingPartitions) Check(needed int) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.isFresh(needed) {
		m.needed, m.brokerCount = needed, m.highestBrokerCount(needed)
		m.answeredAt = time.Now()
	}
	if !m.isTooFew() {
		return nil
	}
	return fmt.Errorf("ringroad: the plan of topic %s needs %d partitions, but it has %d, so it was deleted and made again. "+
		"Run 'ringroad topics manage' for it again", m.Topic, needed, m.brokerCount)
}

// AreKnownToBeGone reports whether Check has just given a reason. It asks no broker.
func (m *MissingPartitions) AreKnownToBeGone(needed int) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.isFresh(needed) && m.isTooFew()
}

func (m *MissingPartitions) isFresh(needed int) bool {
	return needed == m.needed && time.Since(m.answeredAt) < answerMaxAge
}

func (m *MissingPartitions) isTooFew() bool {
	return m.brokerCount > 0 && m.brokerCount < m.needed
}

// highestBrokerCount asks all brokers at once, and waits until one shows enough.
func (m *MissingPartitions) highestBrokerCount(needed int) int {
	ctx, cancel := context.WithTimeout(context.Background(), RequestTimeout)
	defer cancel()
	brokers := m.Brokers()
	counts := make(chan int, len(brokers))
	for _, broker := range brokers {
		go func() { counts <- broker(ctx, m.Topic) }()
	}
	most := 0
	for open := len(brokers); open > 0 && most < needed; open-- {
		select {
		case count := <-counts:
			most = max(most, count)
		case <-ctx.Done():
			return most
		}
	}
	return most
}
