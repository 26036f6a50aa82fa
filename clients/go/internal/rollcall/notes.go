package rollcall

import (
	"fmt"
	"math"
	"strings"
)

// never stands in place of a time if there is no such record.
const never = math.MinInt64

// An Answer lacks the lines that say who the producer is.
type Answer struct {
	Call, Text string
}

// notes are what a producer has noted for one call and one topic, and how far it has answered.
type notes struct {
	call string
	// lastUnnotedAt is when the last record was placed that is not noted here, by the clock that never jumps.
	lastUnnotedAt int64
	late          bool
	answeredRound int
	fingerprints  fingerprints
	placed        int64
}

func newNotes(call string, lastUnnotedAt int64) *notes {
	return &notes{call: call, lastUnnotedAt: lastUnnotedAt, answeredRound: -1}
}

// sample serves a roll call, which needs no more than a sample.
func (n *notes) sample(fingerprint uint32) {
	n.placed++
	n.fingerprints.add(fingerprint)
}

// keep serves a confirmation, which needs every one of the latest records.
func (n *notes) keep(fingerprint uint32, now int64) {
	if n.fingerprints.isFull() {
		n.fingerprints, n.lastUnnotedAt = fingerprints{}, now
	}
	n.sample(fingerprint)
}

func (n *notes) answer(topic string, round int, closed bool, now int64) Answer {
	n.answeredRound = round
	var text strings.Builder
	fmt.Fprintf(&text, "ringroad-answer 1\ncall %s %d\ntopic %s\nplaced %d\n", n.call, round, topic, n.placed)
	if n.lastUnnotedAt != never {
		// Another goroutine may have placed that record since the clock was read.
		fmt.Fprintf(&text, "unnoted %d\n", max(0, now-n.lastUnnotedAt))
	}
	if n.late {
		text.WriteString("late\n")
	}
	if closed {
		text.WriteString("closed\n")
	}
	fmt.Fprintf(&text, "fingerprints %s\n", n.fingerprints.words())
	return Answer{n.call, text.String()}
}
