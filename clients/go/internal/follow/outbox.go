package follow

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"ringroad.dev/clients/go/internal/rollcall"
)

// A topic that was made just before the call may not have reached every broker, so it is looked for again this often.
const missingTopicBackoff = time.Second

// An AnswerWriter writes to partition 0 of the answers topic. It must stop waiting for brokers when the context with
// which it was made ends.
type AnswerWriter interface {
	// Write returns when a broker has taken the answer, or with the reason why none did.
	Write(ctx context.Context, answer []byte) error
	Close()
}

// An outbox has the answers that no broker has taken yet, and the connection for them. One goroutine uses it.
type outbox struct {
	topic   string
	connect func(ctx context.Context, topic string) (AnswerWriter, error)

	unwritten []rollcall.Answer
	writer    AnswerWriter
	retryAt   time.Time
	warned    bool
}

func (o *outbox) add(answer rollcall.Answer) {
	o.unwritten = append(o.unwritten, answer)
}

func (o *outbox) keepOnly(calls map[string]bool) {
	o.unwritten = slices.DeleteFunc(o.unwritten, func(answer rollcall.Answer) bool { return !calls[answer.Call] })
}

// advance writes what it can, unless it has just failed.
func (o *outbox) advance(ctx context.Context) {
	if time.Now().Before(o.retryAt) {
		return
	}
	if err := o.writeAll(ctx); errors.Is(err, ErrMissing) {
		o.retryAt = time.Now().Add(missingTopicBackoff)
	} else if err != nil {
		o.retryAt = time.Now().Add(Backoff)
	}
}

// drain tries until ctx ends, but does not hold up a producer's close for a topic that is missing.
func (o *outbox) drain(ctx context.Context) {
	for {
		if err := o.writeAll(ctx); err == nil || errors.Is(err, ErrMissing) || !Pause(ctx, Backoff) {
			return
		}
	}
}

func (o *outbox) disconnect() {
	if o.writer != nil {
		o.writer.Close()
		o.writer = nil
	}
}

// writeAll stops at the first answer that is worth another try.
func (o *outbox) writeAll(ctx context.Context) error {
	for len(o.unwritten) > 0 {
		switch err := o.write(ctx, o.unwritten[0]); {
		case err == nil:
			o.warned = false
		case errors.Is(err, ErrDenied):
			o.warn("it needs Write on that topic")
		case errors.As(err, &NonRetriableError{}):
			o.warn(err.Error())
			o.disconnect()
		case errors.Is(err, ErrMissing):
			o.warn("that topic does not exist")
			return err
		default:
			// A new client has neither stale metadata nor a broken connection.
			o.disconnect()
			return err
		}
		o.unwritten = slices.Delete(o.unwritten, 0, 1)
	}
	return nil
}

func (o *outbox) write(ctx context.Context, answer rollcall.Answer) error {
	if o.writer == nil {
		writer, err := o.connect(ctx, o.topic)
		if err != nil {
			return err
		}
		o.writer = writer
	}
	writing, cancel := context.WithTimeout(ctx, RequestTimeout)
	defer cancel()
	return o.writer.Write(writing, []byte(answer.Text))
}

func (o *outbox) warn(reason string) {
	if !o.warned {
		o.warned = true
		slog.Warn("ringroad: cannot answer, so the producer follows its plans but a resize cannot verify that", "topic", o.topic, "reason", reason)
	}
}
