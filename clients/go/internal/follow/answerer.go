package follow

import (
	"context"
	"sync"
	"time"

	"ringroad.dev/clients/go/internal/rollcall"
)

const (
	// Moved keys wait for a confirmation, so a switch must be noticed soon.
	answeringTurn      = 20 * time.Millisecond
	lastAnswersTimeout = 3 * time.Second
)

// An answerer answers the calls of one producer, on a goroutine that neither a send nor the reader waits for.
type answerer struct {
	core         *rollcall.Core
	signature    string
	outbox       *outbox
	participants sync.Map

	woken, closing, done chan struct{}
	closeOnce            sync.Once
	giveUp               context.CancelFunc
}

func startAnswerer(core *rollcall.Core, signature string, outbox *outbox) *answerer {
	ctx, giveUp := context.WithCancel(context.Background())
	a := &answerer{
		core: core, signature: signature, outbox: outbox, giveUp: giveUp,
		woken: make(chan struct{}, 1), closing: make(chan struct{}), done: make(chan struct{}),
	}
	go a.run(ctx)
	return a
}

// participant returns that of a topic, for which the producer answers from then on.
func (a *answerer) participant(topic string) *rollcall.Participant {
	known, ok := a.participants.Load(topic)
	if !ok {
		known, _ = a.participants.LoadOrStore(topic, a.core.NewParticipant(topic))
		a.wake()
	}
	return known.(*rollcall.Participant)
}

func (a *answerer) all(yield func(topic string, participant *rollcall.Participant) bool) {
	a.participants.Range(func(topic, participant any) bool { return yield(topic.(string), participant.(*rollcall.Participant)) })
}

// wake makes it look for answers that are due.
func (a *answerer) wake() {
	select {
	case a.woken <- struct{}{}:
	default:
	}
}

// close tells whoever calls that the producer is closed, so that nobody waits for it.
func (a *answerer) close() {
	a.closeOnce.Do(func() {
		defer a.giveUp()
		defer time.AfterFunc(lastAnswersTimeout, a.giveUp).Stop()
		close(a.closing)
		<-a.done
	})
}

func (a *answerer) run(ctx context.Context) {
	defer close(a.done)
	defer a.outbox.disconnect()
	var nextTurn <-chan time.Time
	for {
		select {
		case <-a.woken:
		case <-nextTurn:
		case <-a.closing:
			a.collect(true)
			a.outbox.drain(ctx)
			return
		}
		if isCalled := a.collect(false); isCalled {
			a.outbox.advance(ctx)
			nextTurn = time.After(answeringTurn)
		} else {
			a.outbox.disconnect()
			nextTurn = nil
		}
	}
}

// collect leaves in the outbox what is due in the calls that are open, and reports whether any is.
func (a *answerer) collect(closing bool) bool {
	open := map[string]bool{}
	for _, participant := range a.all {
		for _, answer := range participant.Answers(closing) {
			answer.Text += a.signature
			a.outbox.add(answer)
		}
		for _, id := range participant.Calls() {
			open[id] = true
		}
	}
	a.outbox.keepOnly(open)
	return len(open) > 0
}
