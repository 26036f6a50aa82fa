package rollcall

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"ringroad.dev/clients/go/internal/plan"
)

const (
	keyPrefix     = "roll-call-"
	longestMillis = 3_600_000
	mostOpen      = 16
	// A command that dies leaves no tombstone. Producers that start later go by its timestamp, with this much doubt
	// in their clocks.
	clockErrorMillis = 600_000
)

type rollCall struct {
	id          string
	round       int
	topics      []string
	readAt      plan.Moment
	lastsMillis int64
}

// RollCalls has those that are open in a plan topic. It is safe for concurrent use, and asking takes no lock.
type RollCalls struct {
	mu   sync.Mutex
	open []rollCall
	// byTopic is nil while none is open, which spares an ordinary record the look-up.
	byTopic atomic.Pointer[map[string][]rollCall]
}

// Expire ends those whose command has not been heard of for as long as it said.
func (r *RollCalls) Expire(now plan.Moment) {
	r.end(func(call rollCall) bool { return call.readAt.AgeAt(now) > call.lastsMillis })
}

func (r *RollCalls) of(topic string) []rollCall {
	if byTopic := r.byTopic.Load(); byTopic != nil {
		return (*byTopic)[topic]
	}
	return nil
}

// accept takes any record of the plan topic.
func (r *RollCalls) accept(key string, value []byte, timestampMillis int64, now plan.Moment) {
	if !strings.HasPrefix(key, keyPrefix) {
		return
	}
	if value == nil {
		r.end(func(call rollCall) bool { return call.id == key })
		return
	}
	text := plan.Parse(value)
	round, hasRound := text.Number("round")
	lasts, hasLasts := text.Number("lasts")
	call := rollCall{key, round, text.Words("topics"), now, min(int64(lasts), longestMillis)}
	if text.Version("ringroad-roll-call") == 1 && hasRound && hasLasts && now.Wall-timestampMillis <= call.lastsMillis+clockErrorMillis {
		r.put(call)
	}
}

func (r *RollCalls) put(call rollCall) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if i := slices.IndexFunc(r.open, func(known rollCall) bool { return known.id == call.id }); i >= 0 {
		r.open[i] = call
	} else if len(r.open) < mostOpen {
		r.open = append(r.open, call)
	}
	r.index()
}

func (r *RollCalls) end(isOver func(rollCall) bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if slices.ContainsFunc(r.open, isOver) {
		r.open = slices.DeleteFunc(r.open, isOver)
		r.index()
	}
}

func (r *RollCalls) index() {
	if len(r.open) == 0 {
		r.byTopic.Store(nil)
		return
	}
	byTopic := map[string][]rollCall{}
	for _, call := range r.open {
		// A topic that is named twice must not have its records noted twice.
		for _, topic := range slices.Compact(slices.Sorted(slices.Values(call.topics))) {
			byTopic[topic] = append(byTopic[topic], call)
		}
	}
	r.byTopic.Store(&byTopic)
}
