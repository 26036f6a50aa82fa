// Package follow keeps a producer's plans up to date, through any client.
package follow

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/internal/plan"
	"ringroad.dev/clients/go/internal/rollcall"
	"ringroad.dev/clients/go/internal/settings"
)

const (
	// RequestTimeout is how long a reader waits for a broker. A switch is announced only seconds ahead.
	RequestTimeout = 6 * time.Second
	// PollTimeout is how long a broker may wait for new records. The reader asks for the end after each such wait,
	// and must do so every half second.
	PollTimeout = 300 * time.Millisecond
	// Backoff lies between two requests that did not help.
	Backoff = 200 * time.Millisecond

	maxBlock = time.Minute
	// The clocks are looked at this often, so that a longer gap shows that the process did not run.
	watchInterval = 250 * time.Millisecond
)

// The errors of a PlanTopicReader with which waiting would not help. An AnswerWriter gives them for its own topic.
var (
	ErrMissing = errors.New("it does not exist. Run 'ringroad topics manage' first, " +
		"or 'ringroad topics restore' if it was deleted, or check ringroad.plan.topic")
	ErrDenied = errors.New("this producer needs Describe and Read on it")
)

// A NonRetriableError is any other error with which waiting would not help.
type NonRetriableError struct{ error }

// NonRetriable marks an error as a NonRetriableError.
func NonRetriable(err error) error { return NonRetriableError{err} }

// Unwrap returns the cause.
func (r NonRetriableError) Unwrap() error { return r.error }

// A PlanTopicReader reads partition 0 of the plan topic.
type PlanTopicReader interface {
	// Bounds refreshes its metadata, and returns the first offset and that past the last.
	Bounds(ctx context.Context) (start, end int64, err error)
	// End asks the leader that Bounds found for the offset past the last.
	End(ctx context.Context) (int64, error)
	// Read makes one fetch, and returns the offset for the next.
	Read(ctx context.Context, offset int64, accept func(key, value []byte, timestampMillis int64)) (int64, error)
	Close()
}

// A Producer is what a PlanFollower needs from the client that it serves.
type Producer struct {
	Identity        rollcall.Identity
	NewReader       func(topic string) (PlanTopicReader, error)
	NewAnswerWriter func(ctx context.Context, topic string) (AnswerWriter, error)
	// Closing ends every wait of a record, for a client that cannot finish closing while one waits. It may be nil.
	Closing <-chan struct{}
}

// A PlanFollower has one producer's settings and plans, and answers for it. It keeps what it knows through any outage.
type PlanFollower struct {
	Plans           *plan.Plans
	core            *rollcall.Core
	settings        *settings.Settings
	answerer        *answerer
	reader          PlanTopicReader
	offset          int64
	producerClosing <-chan struct{}
	stopped         <-chan struct{}
	stop            context.CancelFunc
	running         sync.WaitGroup
	burst           burst
}

// Start returns once the plans have been read to their end, and waits for at most a minute. If the settings say to
// follow no plans, it connects to nothing and starts nothing.
func Start(ctx context.Context, given map[string]string, producer Producer) (*PlanFollower, error) {
	all, err := settings.Parse(given)
	if err != nil {
		return nil, err
	}
	core := rollcall.NewCore(nil, all.FailsOutOfTouch, maxBlock)
	core.Plans.PlanTopic = all.PlanTopic
	f := &PlanFollower{Plans: &core.Plans, core: core, settings: all, offset: -1, producerClosing: producer.Closing}
	if !all.FollowsPlans {
		return f, nil
	}
	if f.reader, err = producer.NewReader(all.PlanTopic); err != nil {
		return nil, f.cannotRead(err)
	}
	first, cancel := context.WithTimeout(ctx, maxBlock)
	defer cancel()
	for err = f.catchUp(first); err != nil; err = f.catchUp(first) {
		if isRefusal(err) || !Pause(first, Backoff) {
			f.reader.Close()
			return nil, f.cannotRead(err)
		}
	}
	f.answerer = startAnswerer(core, producer.Identity.Signature(all.FailsOutOfTouch), &outbox{
		topic: all.PlanTopic + "-answers", connect: producer.NewAnswerWriter,
	})
	running, stop := context.WithCancel(context.Background())
	f.stopped, f.stop = running.Done(), stop
	f.running.Go(func() { f.run(running) })
	f.running.Go(func() { f.watchClocks(running) })
	return f, nil
}

// Close sends the last answers, so the client must have finished with its records. It returns when nothing runs any
// more, and may be called again.
func (f *PlanFollower) Close() {
	if f.settings.FollowsPlans {
		f.stop()
		f.answerer.close()
		f.running.Wait()
	}
}

// Metrics returns those of each topic to which the producer has sent a record.
func (f *PlanFollower) Metrics() map[string]ringroad.TopicMetrics {
	metrics := map[string]ringroad.TopicMetrics{}
	if !f.settings.FollowsPlans {
		return metrics
	}
	sinceInTouch := time.Duration(f.core.Contact.LastInTouch().AgeAt(f.core.Now())) * time.Millisecond
	for topic, participant := range f.answerer.all {
		values := ringroad.TopicMetrics{SinceInTouch: sinceInTouch, RecordsPlaced: participant.Placed()}
		if revision := participant.Schedule.Latest(); revision != nil {
			values.PlanRevision = revision.Number
		}
		metrics[topic] = values
	}
	return metrics
}

// Pause waits before another try, and reports whether there is time for one.
func Pause(ctx context.Context, wait time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(wait):
		return true
	}
}

// watchClocks has a goroutine of its own, since one that waits for a broker could not tell that from a sleep.
func (f *PlanFollower) watchClocks(ctx context.Context) {
	for Pause(ctx, watchInterval) {
		f.burst.end()
		f.core.Contact.Awake()
		f.core.RollCalls.Expire(f.core.Now())
	}
}

func (f *PlanFollower) run(ctx context.Context) {
	defer f.reader.Close()
	var err error
	for {
		for err == nil && ctx.Err() == nil {
			err = f.stayInTouch(ctx)
		}
		// A leader that moves is no news, so one try goes unreported.
		warned := false
		for err != nil && Pause(ctx, Backoff) {
			if err = f.catchUp(ctx); isRefusal(err) {
				f.core.Contact.Refused()
			}
			if err != nil && !warned && ctx.Err() == nil {
				f.warnOutOfTouch(err)
				warned = true
			}
			f.answerer.wake()
		}
		if ctx.Err() != nil {
			return
		}
		if warned {
			slog.Info("ringroad: the plans are being followed", "topic", f.settings.PlanTopic)
		}
	}
}

func (f *PlanFollower) warnOutOfTouch(cause error) {
	message := "ringroad: the producer keeps the plans that it knows, and would miss a resize"
	if f.settings.FailsOutOfTouch {
		message = "ringroad: the producer holds and then fails the records of managed topics, since it would miss a resize"
	}
	slog.Warn(message, "error", f.cannotRead(cause))
}

// stayInTouch waits for new records, and then asks for the end. The high watermark of a fetch would not do as proof,
// since a new leader may give an old one there.
func (f *PlanFollower) stayInTouch(ctx context.Context) error {
	defer f.answerer.wake()
	if err := f.read(ctx); err != nil {
		return err
	}
	f.answerer.wake()
	asking, cancel := context.WithTimeout(ctx, RequestTimeout)
	defer cancel()
	askedAt := f.core.Now()
	end, err := f.reader.End(asking)
	if err == nil && end < f.offset {
		err = errors.New("it has become shorter")
	}
	if err != nil {
		// The topic may have been made again, as after a fetch that failed.
		f.offset = -1
		return err
	}
	return f.readUpTo(ctx, end, askedAt)
}

func (f *PlanFollower) catchUp(ctx context.Context) error {
	asking, cancel := context.WithTimeout(ctx, RequestTimeout)
	defer cancel()
	askedAt := f.core.Now()
	start, end, err := f.reader.Bounds(asking)
	if errors.Is(err, ErrMissing) {
		f.offset = -1
	}
	if err != nil {
		return err
	}
	if f.offset < start || f.offset > end {
		f.Plans.Restart()
		f.offset = start
	}
	return f.readUpTo(ctx, end, askedAt)
}

func (f *PlanFollower) readUpTo(ctx context.Context, end int64, askedAt plan.Moment) error {
	for f.offset < end {
		before := f.offset
		if err := f.read(ctx); err != nil {
			return err
		}
		if f.offset == before {
			return errors.New("its leader sends nothing")
		}
	}
	if reason := f.Plans.UnusableReason(); reason != nil {
		return NonRetriable(reason)
	}
	f.core.Contact.InTouch(askedAt)
	return nil
}

func (f *PlanFollower) read(ctx context.Context) error {
	asking, cancel := context.WithTimeout(ctx, RequestTimeout)
	defer cancel()
	next, err := f.reader.Read(asking, f.offset, f.core.Accept)
	if err != nil {
		// The topic may have been made again, and reading it anew changes no plan if it was not.
		f.offset = -1
		return err
	}
	f.offset = next
	return nil
}

func isRefusal(err error) bool {
	return errors.As(err, &NonRetriableError{}) || errors.Is(err, ErrMissing) || errors.Is(err, ErrDenied)
}

func (f *PlanFollower) cannotRead(cause error) error {
	return fmt.Errorf("ringroad: cannot read the plans in topic %s: %w", f.settings.PlanTopic, cause)
}
