// Package follow keeps a producer's plans up to date, through any client.
package follow

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"ringroad.dev/clients/go/internal/plan"
	"ringroad.dev/clients/go/internal/settings"
)

const (
	// RequestTimeout is how long a reader waits for a broker. A switch is announced only seconds ahead.
	RequestTimeout = 6 * time.Second
	// PollTimeout is how long a broker may wait for new records.
	PollTimeout = 500 * time.Millisecond
	// Backoff lies between two requests that did not help.
	Backoff = 200 * time.Millisecond

	maxBlock = time.Minute
)

// The errors of a PlanTopicReader with which waiting would not help.
var (
	ErrMissing = errors.New("it does not exist. Run 'ringroad topics manage' first, or check ringroad.plan.topic")
	ErrDenied  = errors.New("this producer needs Describe and Read on it")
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
	// Read makes one fetch, and returns the offset for the next.
	Read(ctx context.Context, offset int64, accept func(key, value []byte, timestampMillis int64)) (int64, error)
	Close()
}

// A PlanFollower has one producer's settings and plans. It keeps what it knows through any outage.
type PlanFollower struct {
	Plans    plan.Plans
	settings *settings.Settings
	reader   PlanTopicReader
	offset   int64
	stop     context.CancelFunc
	done     chan struct{}
}

// Start returns once the plans have been read to their end, and waits for at most a minute. It calls connect with
// the name of the plan topic, unless the settings say to follow no plans.
func Start(ctx context.Context, given map[string]string, connect func(topic string) (PlanTopicReader, error)) (*PlanFollower, error) {
	all, err := settings.Parse(given)
	if err != nil {
		return nil, err
	}
	f := &PlanFollower{settings: all, offset: -1}
	if !all.FollowsPlans {
		return f, nil
	}
	if f.reader, err = connect(all.PlanTopic); err != nil {
		return nil, f.cannotRead(err)
	}
	first, cancel := context.WithTimeout(ctx, maxBlock)
	defer cancel()
	for err = f.catchUp(first); err != nil; err = f.catchUp(first) {
		if errors.As(err, &NonRetriableError{}) || errors.Is(err, ErrMissing) || errors.Is(err, ErrDenied) || !Pause(first, Backoff) {
			f.reader.Close()
			return nil, f.cannotRead(err)
		}
	}
	running, stop := context.WithCancel(context.Background())
	f.stop, f.done = stop, make(chan struct{})
	go f.run(running)
	return f, nil
}

// Close returns when nothing runs any more. It may be called again.
func (f *PlanFollower) Close() {
	if f.stop != nil {
		f.stop()
		<-f.done
	}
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

func (f *PlanFollower) run(ctx context.Context) {
	defer close(f.done)
	defer f.reader.Close()
	var err error
	for {
		for err == nil && ctx.Err() == nil {
			err = f.read(ctx)
		}
		// A leader that moves is no news, so one try goes unreported.
		warned := false
		for err != nil && Pause(ctx, Backoff) {
			if err = f.catchUp(ctx); err != nil && !warned && ctx.Err() == nil {
				slog.Warn("ringroad: the producer keeps the plans that it knows, and would miss a resize", "error", f.cannotRead(err))
				warned = true
			}
		}
		if ctx.Err() != nil {
			return
		}
		if warned {
			slog.Info("ringroad: the plans are being followed", "topic", f.settings.PlanTopic)
		}
	}
}

func (f *PlanFollower) catchUp(ctx context.Context) error {
	asking, cancel := context.WithTimeout(ctx, RequestTimeout)
	defer cancel()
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
	return nil
}

func (f *PlanFollower) read(ctx context.Context) error {
	asking, cancel := context.WithTimeout(ctx, RequestTimeout)
	defer cancel()
	next, err := f.reader.Read(asking, f.offset, f.Plans.Accept)
	if err != nil {
		// The topic may have been made again, and reading it anew changes no plan if it was not.
		f.offset = -1
		return err
	}
	f.offset = next
	return nil
}

func (f *PlanFollower) cannotRead(cause error) error {
	return fmt.Errorf("ringroad: cannot read the plans in topic %s: %w", f.settings.PlanTopic, cause)
}
