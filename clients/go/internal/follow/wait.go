package follow

import (
	"context"
	"errors"
	"fmt"
	"time"

	"ringroad.dev/clients/go/internal/rollcall"
)

const waitingTurn = 2 * time.Millisecond

var errClosed = errors.New("ringroad: the client was closed while a record waited for the plans")

// WaitAhead lets a record do its waiting before the client asks for its partition. It is safe for concurrent use.
//
// An ordinary record is let through on its timestamp, which spares it a reading of the clocks. That is safe even if
// the user chose the timestamp, since preparing the record has the last word.
func (f *PlanFollower) WaitAhead(ctx context.Context, topic string, key []byte, timestamp time.Time) {
	if !f.settings.FollowsPlans {
		return
	}
	contact := &f.core.Contact
	if f.Plans.OpenChanges.Load() == 0 && (contact.WasInTouchAt(timestamp.UnixMilli()) || contact.IsInTouchAt(f.core.Now())) {
		return
	}
	// Whatever cuts this wait short does so again in PrepareRecord, which can fail the record.
	_ = f.await(ctx, f.answerer.participant(topic), key)
}

// await returns nil once a record need not wait. The participant bounds that time.
func (f *PlanFollower) await(ctx context.Context, participant *rollcall.Participant, key []byte) error {
	for participant.MustWait(f.core.Now(), key) {
		select {
		case <-time.After(waitingTurn):
		case <-ctx.Done():
			return fmt.Errorf("ringroad: a record's context ended while it waited for the plans: %w", ctx.Err())
		case <-f.producerClosing:
			return errClosed
		case <-f.stopped:
			return errClosed
		}
	}
	return nil
}
