package plan

import (
	"fmt"
	"sync"
	"sync/atomic"

	"ringroad.dev/clients/go/internal/mapping"
)

// A wall clock may be this far from an announcement's timestamp, as that is read, and still time the switch.
const clocksAgreeMillis = 250

// A Revision is one plan of one topic, which is parsed further only if the topic is used. It is safe for concurrent use.
type Revision struct {
	Number int
	// Change is nil unless the producer is to confirm one.
	Change *Change

	schedule *Schedule
	text     Text
	// writtenBy is the latest that the plan can have been written. Its switch is timed from this.
	writtenBy Moment

	parsed            sync.Once
	now, next         *mapping.Placer
	switchDelayMillis int64
	err               error
	switched          atomic.Bool
	stable            atomic.Pointer[mapping.Placer]
}

// A Change is one that producers confirm.
type Change struct {
	ID string
	// AnnouncedAfter is the earliest that its announcement can have been written, or nil if it has none yet.
	AnnouncedAfter *Moment
}

// StablePlacer returns the placer of a plan that has neither a switch nor a change. It returns nil for any other plan,
// and until Placers has been called.
func (r *Revision) StablePlacer() *mapping.Placer {
	return r.stable.Load()
}

// Placers returns the placer for a record that is sent now, and any that is announced but not yet in force. Once
// made, the switch stands, whatever the clocks do.
func (r *Revision) Placers() (inForce, pending *mapping.Placer, err error) {
	switch err := r.parseOnce(); {
	case err != nil:
		return nil, nil, err
	case r.next == nil:
		return r.now, nil, nil
	case r.switched.Load():
		return r.next, nil, nil
	case r.writtenBy.AgeAt(r.schedule.clock.Now()) >= r.switchDelayMillis:
		r.switched.Store(true)
		r.schedule.log(r.next)
		return r.next, nil, nil
	default:
		return r.now, r.next, nil
	}
}

// OthersMayHaveSwitched reports whether the switch may be due by a better clock than this producer's.
func (r *Revision) OthersMayHaveSwitched(now Moment) bool {
	return r.Change != nil && r.Change.AnnouncedAfter != nil &&
		r.parseOnce() == nil && r.Change.AnnouncedAfter.AgeAt(now) >= r.switchDelayMillis
}

// readChange takes the line 'confirm', with which a switch no longer trusts the producer's wall clock.
func (r *Revision) readChange(before *Revision, readAt, lastInTouch Moment) {
	confirm := r.text.Words("confirm")
	if len(confirm) == 0 || confirm[0] == "" {
		return
	}
	offBy := readAt.Wall - r.writtenBy.Wall
	clocksAgree := -clocksAgreeMillis <= offBy && offBy <= clocksAgreeMillis
	if !clocksAgree {
		r.writtenBy = readAt
	}
	r.Change = &Change{ID: confirm[0]}
	announces, isPastSwitch := len(r.text.Words("switch")) > 0, len(confirm) > 1 && confirm[1] != "0"
	switch {
	case before != nil && before.Change != nil && before.Change.ID == r.Change.ID && before.Change.AnnouncedAfter != nil:
		r.Change.AnnouncedAfter = before.Change.AnnouncedAfter
	case announces && clocksAgree:
		r.Change.AnnouncedAfter = new(r.writtenBy)
	case announces || isPastSwitch:
		r.Change.AnnouncedAfter = &lastInTouch
	}
}

func (r *Revision) parseOnce() error {
	r.parsed.Do(func() {
		if err := r.parse(); err != nil {
			r.err = fmt.Errorf("ringroad: the plan of topic %s cannot be followed: %w", r.schedule.topic, err)
			return
		}
		r.schedule.log(r.now)
		if r.next == nil && r.Change == nil {
			r.stable.Store(r.now)
		}
	})
	return r.err
}

func (r *Revision) parse() error {
	if err := r.text.tooNew(); err != nil {
		return err
	}
	if prefix := r.text.word("mirrored"); prefix != "" {
		return fmt.Errorf("the plan topic is a mirror's copy. Run 'ringroad topics restore --prefix %s' on this cluster, "+
			"and use the plan topic that it writes", prefix)
	}
	if words := r.text.Words("switch"); len(words) > 0 {
		millis, err := numbers(words[:1])
		if err != nil {
			return err
		}
		r.switchDelayMillis = int64(millis[0])
		if r.next, err = r.text.placer("next"); err != nil {
			return err
		}
	}
	var err error
	r.now, err = r.text.placer("now")
	return err
}
