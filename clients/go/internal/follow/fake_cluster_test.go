package follow

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

var errDown = errors.New("the brokers are down")

// A fakeCluster has a plan topic and an answers topic, in the time of a bubble.
type fakeCluster struct {
	mu                sync.Mutex
	records           []fakeRecord
	answers           []string
	readErr, writeErr error
	writers, writes   int
}

type fakeRecord struct {
	key, value []byte
	timestamp  int64
}

func newFakeCluster() *fakeCluster {
	c := &fakeCluster{}
	c.append("header", []byte("ringroad 1\n"))
	return c
}

// start returns a follower that is closed with the test. The bubble then checks that it left nothing running.
func (c *fakeCluster) start(t *testing.T, settings map[string]string) *PlanFollower {
	t.Helper()
	follower, err := Start(t.Context(), settings, Producer{
		NewReader: func(string) (PlanTopicReader, error) { return fakeReader{c}, nil },
		NewAnswerWriter: func(context.Context, string) (AnswerWriter, error) {
			c.locked(func() { c.writers++ })
			return fakeWriter{c}, nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(follower.Close)
	return follower
}

func (c *fakeCluster) locked(do func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	do()
}

func (c *fakeCluster) append(key string, value []byte) {
	c.locked(func() { c.records = append(c.records, fakeRecord{[]byte(key), value, time.Now().UnixMilli()}) })
}

// expect lets a second pass, and compares the answers' lines 'call', 'placed' and 'closed', and the open connections.
func (c *fakeCluster) expect(t *testing.T, writers int, answers ...string) {
	t.Helper()
	time.Sleep(time.Second)
	// A timer of the producer may end at the same instant.
	synctest.Wait()
	c.mu.Lock()
	defer c.mu.Unlock()
	var got []string
	for _, answer := range c.answers {
		got = append(got, strings.Join(slices.DeleteFunc(strings.Split(answer, "\n"), func(line string) bool {
			return !strings.HasPrefix(line, "call") && !strings.HasPrefix(line, "placed") && line != "closed"
		}), ", "))
	}
	if c.answers = nil; c.writers != writers || !slices.Equal(got, answers) {
		t.Fatalf("%d connections are open, and the answers are %q", c.writers, got)
	}
}

type fakeReader struct{ *fakeCluster }

func (r fakeReader) Bounds(ctx context.Context) (start, end int64, err error) {
	end, err = r.End(ctx)
	return 0, end, err
}

func (r fakeReader) End(context.Context) (end int64, err error) {
	r.locked(func() { end, err = int64(len(r.records)), r.readErr })
	return end, err
}

func (r fakeReader) Read(ctx context.Context, offset int64, accept func(key, value []byte, timestampMillis int64)) (int64, error) {
	if end, _ := r.End(ctx); end == offset {
		Pause(ctx, PollTimeout)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.readErr != nil {
		return 0, r.readErr
	}
	for _, record := range r.records[offset:] {
		accept(record.key, record.value, record.timestamp)
	}
	return int64(len(r.records)), nil
}

func (fakeReader) Close() {}

type fakeWriter struct{ *fakeCluster }

func (w fakeWriter) Write(_ context.Context, answer []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.writes++; w.writeErr == nil {
		w.answers = append(w.answers, string(answer))
	}
	return w.writeErr
}

func (w fakeWriter) Close() {
	w.locked(func() { w.writers-- })
}
