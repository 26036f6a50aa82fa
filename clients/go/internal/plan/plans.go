package plan

import (
	"errors"
	"sync"
	"sync/atomic"
)

// Plans works out, from the records of the plan topic, the plan in force for each topic. The zero value is ready,
// and is safe for concurrent use.
type Plans struct {
	// Updates rises after each plan that comes into force.
	Updates atomic.Int64

	mu        sync.Mutex
	header    planText
	revisions map[string]revision
	schedules sync.Map
}

// Revisions count within one log.
type revision struct {
	log    string
	number int
}

// Accept takes the next record.
func (p *Plans) Accept(key, value []byte, timestampMillis int64) {
	t := parse(value)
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
		p.revisions = map[string]revision{}
	}
	log := t.word("log")
	for topic, number := range t.revisions() {
		if known, ok := p.revisions[topic]; !ok || known.log != log || known.number < number {
			p.revisions[topic] = revision{log, number}
			p.Schedule(topic).setPlan(t, timestampMillis)
			p.Updates.Add(1)
		}
	}
}

// Schedule returns a topic's, which also follows plans that are yet to come.
func (p *Plans) Schedule(topic string) *Schedule {
	known, ok := p.schedules.Load(topic)
	if !ok {
		known, _ = p.schedules.LoadOrStore(topic, &Schedule{topic: topic})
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
