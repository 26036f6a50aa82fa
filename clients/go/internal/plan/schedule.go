package plan

import (
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"ringroad.dev/clients/go/internal/mapping"
)

// A Schedule has the placer that one topic's plan puts in force, now and from its switch on. It is safe for
// concurrent use. Outside a switch, asking reads no clock and takes no lock.
type Schedule struct {
	topic    string
	received atomic.Pointer[receivedPlan]
}

// receivedPlan is one plan, which is parsed further only if its topic is used.
type receivedPlan struct {
	text                  planText
	writtenAt, receivedAt time.Time
	parsed                sync.Once
	now, next             *mapping.Placer
	switchDelay           time.Duration
	err                   error
	switched              atomic.Bool
	alreadyLogged         *atomic.Value
}

func (s *Schedule) setPlan(t planText, timestampMillis int64) {
	p := &receivedPlan{text: t, writtenAt: time.UnixMilli(timestampMillis), receivedAt: time.Now(), alreadyLogged: &atomic.Value{}}
	if before := s.received.Load(); before != nil {
		p.alreadyLogged = before.alreadyLogged
	}
	s.received.Store(p)
}

// Placer returns the placer for a record that is sent now, or nil if the topic has no plan.
func (s *Schedule) Placer() (*mapping.Placer, error) {
	p := s.plan()
	switch {
	case p == nil:
		return nil, nil
	case p.err != nil:
		return nil, p.err
	case p.next == nil:
		return p.now, nil
	case p.switched.Load():
		return p.next, nil
	// The second is the monotonic clock, which keeps a wall clock that is far behind from holding up the change.
	case time.Since(p.writtenAt) >= p.switchDelay || time.Since(p.receivedAt) >= p.switchDelay:
		p.switched.Store(true)
		p.log(s.topic, p.next)
		return p.next, nil
	default:
		return p.now, nil
	}
}

// PartitionsNeeded returns how many partitions the plan uses, now or after its switch.
func (s *Schedule) PartitionsNeeded() int {
	switch p := s.plan(); {
	case p == nil || p.err != nil:
		return 0
	case p.next == nil:
		return p.now.Active
	default:
		return max(p.now.Active, p.next.Active)
	}
}

func (s *Schedule) plan() *receivedPlan {
	p := s.received.Load()
	if p != nil {
		p.parsed.Do(func() {
			if err := p.parse(); err != nil {
				p.err = fmt.Errorf("ringroad: the plan of topic %s cannot be followed: %w", s.topic, err)
			} else {
				p.log(s.topic, p.now)
			}
		})
	}
	return p
}

func (p *receivedPlan) parse() error {
	if err := p.text.tooNew(); err != nil {
		return err
	}
	if words := p.text.words("switch"); len(words) > 0 {
		millis, err := numbers(words[:1])
		if err != nil {
			return err
		}
		p.switchDelay = time.Duration(millis[0]) * time.Millisecond
		if p.next, err = p.text.placer("next"); err != nil {
			return err
		}
	}
	var err error
	p.now, err = p.text.placer("now")
	return err
}

func (p *receivedPlan) log(topic string, placer *mapping.Placer) {
	if words := placer.String(); p.alreadyLogged.Swap(words) != words {
		slog.Info("ringroad: the topic follows its plan", "topic", topic, "plan", words)
	}
}
