package ringkafkago

import (
	"context"
	"errors"
	"io"
	"net"
	"testing"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/metadata"
)

func TestATransportThatGetsNoMetadataReplacesNone(t *testing.T) {
	addr := kafka.TCP("127.0.0.1:1")
	transport := newRenewableTransport(&kafka.Transport{
		Dial: func(context.Context, string, string) (net.Conn, error) {
			return nil, errors.New("the broker is restarting")
		},
	})
	before := transport.current.Load()
	if transport.renew(t.Context(), addr); transport.current.Load() != before {
		t.Error("It has been replaced")
	}
	transport.close()
	if _, err := transport.RoundTrip(t.Context(), addr, &metadata.Request{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("Once it is closed, a request ends with %v", err)
	}
}
