package plan

import (
	"log/slog"
	"sync/atomic"

	"ringroad.dev/clients/go/internal/mapping"
)

// A Schedule has the placer that one topic's plan puts in force, now and from its switch on. It is safe for
// concurrent use. Outside a switch, asking reads no clock and takes no lock.
type Schedule struct {
	topic         string
	clock         Clock
	latest        atomic.Pointer[Revision]
	alreadyLogged atomic.Value
}

// Latest returns nil if the topic has no plan.
func (s *Schedule) Latest() *Revision {
	return s.latest.Load()
}

// Placer returns the placer for a record that is sent now, or nil if the topic has no plan.
func (s *Schedule) Placer() (*mapping.Placer, error) {
	r := s.Latest()
	if r == nil {
		return nil, nil
	}
	inForce, _, err := r.Placers()
	return inForce, err
}

// PartitionsNeeded returns how many partitions the plan uses, now or after its switch.
func (s *Schedule) PartitionsNeeded() int {
	switch r := s.Latest(); {
	case r == nil || r.parseOnce() != nil:
		return 0
	case r.next == nil:
		return r.now.Active
	default:
		return max(r.now.Active, r.next.Active)
	}
}

func (s *Schedule) log(placer *mapping.Placer) {
	if words := placer.String(); s.alreadyLogged.Swap(words) != words {
		slog.Info("ringroad: the topic follows its plan", "topic", s.topic, "plan", words)
	}
}
