package ringkafkago

import (
	"context"
	"io"
	"net"
	"sync/atomic"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/metadata"
)

// A renewableTransport can be made to fetch its metadata at once, which a kafka.Transport cannot. It is safe for concurrent use.
type renewableTransport struct {
	// current is nil once it is closed.
	current atomic.Pointer[kafka.Transport]
}

func newRenewableTransport(settings *kafka.Transport) *renewableTransport {
	r := &renewableTransport{}
	r.current.Store(copyOf(settings))
	return r
}

func (r *renewableTransport) RoundTrip(ctx context.Context, addr net.Addr, request kafka.Request) (kafka.Response, error) {
	used := r.current.Load()
	if used == nil {
		return nil, io.ErrClosedPipe
	}
	defer func() {
		// A request makes a Transport connect again, even one that has just been replaced.
		if r.current.Load() != used {
			used.CloseIdleConnections()
		}
	}()
	return used.RoundTrip(ctx, addr, request)
}

// renew puts a new Transport in place once that has metadata. kafka-go would fail, and not retry, each batch that met one with
// none. Requests that are under way go on.
func (r *renewableTransport) renew(ctx context.Context, addr net.Addr) {
	old := r.current.Load()
	if old == nil {
		return
	}
	next := copyOf(old)
	if _, err := next.RoundTrip(ctx, addr, &metadata.Request{TopicNames: []string{}}); err == nil && r.current.CompareAndSwap(old, next) {
		old.CloseIdleConnections()
	} else {
		next.CloseIdleConnections()
	}
}

func (r *renewableTransport) close() {
	if old := r.current.Swap(nil); old != nil {
		old.CloseIdleConnections()
	}
}

func copyOf(t *kafka.Transport) *kafka.Transport {
	return &kafka.Transport{
		Dial: t.Dial, DialTimeout: t.DialTimeout, IdleTimeout: t.IdleTimeout, MetadataTTL: t.MetadataTTL,
		MetadataTopics: t.MetadataTopics, ClientID: t.ClientID, TLS: t.TLS, SASL: t.SASL, Resolver: t.Resolver, Context: t.Context,
	}
}
