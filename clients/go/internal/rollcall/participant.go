package rollcall

import (
	"errors"
	"sync"
	"sync/atomic"

	"ringroad.dev/clients/go/internal/mapping"
	"ringroad.dev/clients/go/internal/plan"
)

const noticeOfASwitchMillis = 3_000

// The reasons why Place does not place a record, besides a plan or a value that cannot be read. They are never wrapped.
var (
	ErrWait       = errors.New("ask again in a moment")
	ErrOutOfTouch = errors.New("the producer is out of touch")
)

// A Placement is what a topic's plan says of one record.
type Placement struct {
	// Placer is nil if the topic has no plan.
	Placer *mapping.Placer
	// Partition is set only if there is a Placer and the record has a key.
	Partition int32
}

// A Participant is one producer's part in one topic: it decides whether a record may be placed now and where, and
// notes what it placed for whoever calls. It is safe for concurrent use, and takes no lock outside a call.
//
// In a change, placing a record and confirming the switch happen under one lock. So a confirmation lists every record
// that went the old way since the announcement was read, and none goes that way afterwards.
type Participant struct {
	Schedule *plan.Schedule
	core     *Core
	topic    string
	// announcedBeforeFirstUse is the id of a change in which nobody expects to hear from this producer.
	announcedBeforeFirstUse string
	placed, lastPlacedAt    atomic.Int64

	mu            sync.Mutex
	rollCallNotes map[string]*notes
	changeNotes   *notes
	notingChange  bool
}

// NewParticipant is called with the producer's first record for a topic.
func (c *Core) NewParticipant(topic string) *Participant {
	p := &Participant{Schedule: c.Plans.Schedule(topic), core: c, topic: topic, rollCallNotes: map[string]*notes{}}
	p.lastPlacedAt.Store(never)
	if change := changeOf(p.Schedule.Latest()); change != nil && change.AnnouncedAfter != nil {
		p.announcedBeforeFirstUse = change.ID
	}
	return p
}

// Admit is a short cut for the usual record with a key: the producer is in touch, the plan is stable and nobody calls.
// It counts that record and returns its placer. For any other it returns nil, and Place has to decide.
func (p *Participant) Admit(now plan.Moment) *mapping.Placer {
	if !p.core.Contact.IsInTouchAt(now) {
		return nil
	}
	revision := p.Schedule.Latest()
	if revision == nil || len(p.core.RollCalls.of(p.topic)) > 0 {
		return nil
	}
	placer := revision.StablePlacer()
	if placer != nil {
		p.count(now)
	}
	return placer
}

// Place places and counts a record, whose key is nil if it has none. It asks for the value only during a call.
func (p *Participant) Place(now plan.Moment, key []byte, value func() ([]byte, error)) (Placement, error) {
	if !p.core.Contact.IsInTouchAt(now) {
		if err := p.whileOutOfTouch(); err != nil {
			return Placement{}, err
		}
	}
	revision := p.Schedule.Latest()
	if revision == nil {
		return Placement{}, nil
	}
	placer, _, err := revision.Placers()
	if err != nil || key == nil {
		return Placement{Placer: placer}, err
	}
	if revision.Change == nil && len(p.core.RollCalls.of(p.topic)) == 0 {
		p.count(now)
		return Placement{placer, placer.Partition(key)}, nil
	}
	bytes, err := value()
	if err != nil {
		return Placement{}, err
	}
	return p.placeAndNote(key, fingerprintOf(key, bytes))
}

// MustWait reports whether Place would say ErrWait. It notes and counts nothing.
func (p *Participant) MustWait(now plan.Moment, key []byte) bool {
	if !p.core.Contact.IsInTouchAt(now) {
		if err := p.whileOutOfTouch(); err != nil {
			return err == ErrWait
		}
	}
	revision := p.Schedule.Latest()
	if key == nil || changeOf(revision) == nil {
		return false
	}
	placer, pending, _ := revision.Placers()
	return pending != nil && pending.Partition(key) != placer.Partition(key) && p.holdsMovingKeys(revision, now)
}

// Answers returns those that have become due.
func (p *Participant) Answers(closing bool) (due []Answer) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := p.core.Now().Elapsed
	stillOpen := map[string]*notes{}
	for _, call := range p.core.RollCalls.of(p.topic) {
		noted := p.notesOfRollCall(call.id)
		stillOpen[call.id] = noted
		if closing || call.round > noted.answeredRound {
			due = append(due, noted.answer(p.topic, call.round, closing, now))
		}
	}
	p.rollCallNotes = stillOpen
	revision := p.Schedule.Latest()
	change := changeOf(revision)
	if change == nil {
		p.changeNotes = nil
		return due
	}
	switch noted := p.notesOfChange(change); {
	case closing || (noted.answeredRound < 1 && hasSwitched(revision)):
		p.beginToNote(noted, change)
		return append(due, noted.answer(p.topic, 1, closing, now))
	case noted.answeredRound < 0:
		noted.answeredRound = 0
		return append(due, newNotes(change.ID, never).answer(p.topic, 0, false, now))
	default:
		return due
	}
}

// Calls returns the ids of the roll calls and of any change that are open.
func (p *Participant) Calls() (ids []string) {
	for _, call := range p.core.RollCalls.of(p.topic) {
		ids = append(ids, call.id)
	}
	if change := changeOf(p.Schedule.Latest()); change != nil {
		ids = append(ids, change.ID)
	}
	return ids
}

// Placed returns how many records with a key it has placed by the plan.
func (p *Participant) Placed() int64 {
	return p.placed.Load()
}

// whileOutOfTouch returns nil if a record may go by the plans that are known.
func (p *Participant) whileOutOfTouch() error {
	revision, contact := p.Schedule.Latest(), &p.core.Contact
	change := changeOf(revision)
	mustFail := p.core.failsOutOfTouch && revision != nil
	awaitsAnnouncement := change != nil && change.AnnouncedAfter == nil
	switch {
	case (mustFail || awaitsAnnouncement || contact.hasSlept()) && contact.isWorthWaiting(p.core.patienceMillis):
		return ErrWait
	case mustFail:
		return ErrOutOfTouch
	default:
		return nil
	}
}

func (p *Participant) placeAndNote(key []byte, fingerprint uint32) (Placement, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	revision := p.Schedule.Latest()
	placer, pending, err := revision.Placers()
	if err != nil {
		return Placement{}, err
	}
	partition, now := placer.Partition(key), p.core.Now()
	if change := revision.Change; change != nil && change.AnnouncedAfter != nil {
		noted := p.notesOfChange(change)
		p.beginToNote(noted, change)
		if pending != nil && pending.Partition(key) != partition {
			if p.holdsMovingKeys(revision, now) {
				return Placement{}, ErrWait
			}
			noted.keep(fingerprint, now.Elapsed)
		}
	}
	for _, call := range p.core.RollCalls.of(p.topic) {
		p.notesOfRollCall(call.id).sample(fingerprint)
	}
	p.count(now)
	return Placement{placer, partition}, nil
}

// holdsMovingKeys reports whether they may no longer go the old way, in a change that is announced.
func (p *Participant) holdsMovingKeys(revision *plan.Revision, now plan.Moment) bool {
	return revision.Change.ID == p.announcedBeforeFirstUse || revision.OthersMayHaveSwitched(now)
}

func (p *Participant) count(now plan.Moment) {
	p.placed.Add(1)
	// An atomic write costs far more than a read, and most records share their millisecond with another.
	if p.lastPlacedAt.Load() < now.Elapsed {
		p.lastPlacedAt.Store(now.Elapsed)
	}
}

func (p *Participant) notesOfRollCall(id string) *notes {
	noted := p.rollCallNotes[id]
	if noted == nil {
		noted = newNotes(id, p.lastPlacedAt.Load())
		p.rollCallNotes[id] = noted
	}
	return noted
}

func (p *Participant) notesOfChange(change *plan.Change) *notes {
	if p.changeNotes == nil || p.changeNotes.call != change.ID {
		p.changeNotes, p.notingChange = newNotes(change.ID, never), false
	}
	return p.changeNotes
}

func (p *Participant) beginToNote(noted *notes, change *plan.Change) {
	if !p.notingChange {
		last := p.lastPlacedAt.Load()
		p.notingChange, noted.lastUnnotedAt = true, last
		// A producer that is closed while it is out of touch may have missed the announcement.
		announcedAfter := p.core.Contact.LastInTouch()
		if change.AnnouncedAfter != nil {
			announcedAfter = *change.AnnouncedAfter
		}
		noted.late = last != never && last-announcedAfter.Elapsed >= noticeOfASwitchMillis
	}
}

func changeOf(revision *plan.Revision) *plan.Change {
	if revision == nil {
		return nil
	}
	return revision.Change
}

// hasSwitched is false of a plan that cannot be read, since that fails the sends and is never confirmed.
func hasSwitched(revision *plan.Revision) bool {
	_, pending, err := revision.Placers()
	return revision.Change.AnnouncedAfter != nil && err == nil && pending == nil
}
