package plan

import (
	"errors"
	"strings"
	"sync"
	"sync/atomic"
)

// Plans works out, from the records of the plan topic, the plan in force for each topic. The zero value is ready,
// and is safe for concurrent use.
type Plans struct {
	// PlanTopic is the topic's name, by which a mirror's copy is noticed. It may be empty.
	PlanTopic string
	// Clock is nil for the system's clocks.
	Clock Clock
	// LastInTouch tells when the plan topic was last known to have nothing more. It is nil for a producer that does
	// not confirm switches. Since that one cannot make a record wait, it goes by the timers in every change.
	LastInTouch func() Moment
	// Updates rises after each plan that comes into force.
	Updates atomic.Int64
	// OpenChanges counts the topics whose plans have a change to confirm.
	OpenChanges atomic.Int64

	mu        sync.Mutex
	header    Text
	revisions map[string]position
	schedules sync.Map
}

// A position is how far a topic's plans have got. Revisions count within one log.
type position struct {
	log    string
	number int
}

// Accept takes the next record.
func (p *Plans) Accept(key, value []byte, timestampMillis int64) {
	t := Parse(value)
	if t.version() == 0 {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if string(key) == "header" {
		p.header = t
		return
	}
	if p.revisions == nil {
		p.revisions = map[string]position{}
	}
	log := t.word("log")
	for topic, number := range t.revisions() {
		if known, ok := p.revisions[topic]; !ok || known.log != log || known.number < number {
			p.revisions[topic] = position{log, number}
			p.putInForce(topic, number, t, timestampMillis)
			p.standInForCopiesOf(topic)
		}
	}
}

// A mirror puts one prefix before the names of all topics, and leaves the names inside the plans as they are. So for
// each start of the plan topic's name that could be such a prefix, the topic's copy gets a plan that fails its sends.
func (p *Plans) standInForCopiesOf(topic string) {
	for end := 2; end < len(p.PlanTopic); end++ {
		prefix := p.PlanTopic[:end]
		if _, hasPlan := p.revisions[prefix+topic]; !hasPlan && strings.ContainsAny(prefix[end-1:], ".-_") {
			p.putInForce(prefix+topic, 0, Parse([]byte("ringroad 1\nmirrored "+prefix+"\n")), 0)
		}
	}
}

func (p *Plans) putInForce(topic string, number int, t Text, timestampMillis int64) {
	schedule, readAt := p.Schedule(topic), p.Clock.Now()
	before := schedule.Latest()
	next := &Revision{Number: number, schedule: schedule, text: t, writtenBy: Moment{timestampMillis, readAt.Elapsed}}
	if p.LastInTouch != nil {
		next.readChange(before, readAt, p.LastInTouch())
	}
	if next.Change != nil {
		p.OpenChanges.Add(1)
	}
	schedule.latest.Store(next)
	if before != nil && before.Change != nil {
		p.OpenChanges.Add(-1)
	}
	p.Updates.Add(1)
}

// Schedule returns a topic's, which also follows plans that are yet to come.
func (p *Plans) Schedule(topic string) *Schedule {
	known, ok := p.schedules.Load(topic)
	if !ok {
		known, _ = p.schedules.LoadOrStore(topic, &Schedule{topic: topic, clock: p.Clock})
	}
	return known.(*Schedule)
}

// Restart prepares to read what may be another topic from its start. The plans stay until others replace them.
func (p *Plans) Restart() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.header = nil
}

// UnusableReason says why a topic that has no plan here cannot be taken to have none.
func (p *Plans) UnusableReason() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.header == nil {
		return errors.New("it has no header record, so it was not made by 'ringroad topics manage'. " +
			"If it was deleted and made again, its plans are lost")
	}
	return p.header.tooNew()
}
