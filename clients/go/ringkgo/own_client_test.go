package ringkgo

import (
	"context"
	"errors"
	"net"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl"
)

type closingMechanism struct {
	sasl.Mechanism
	closed bool
}

func (m *closingMechanism) Close() { m.closed = true }

func TestTheEndOfACallLeavesTheProducersLoginOpen(t *testing.T) {
	mechanism := &closingMechanism{}
	producer, err := kgo.NewClient(kgo.SASL(mechanism), kgo.Dialer(func(context.Context, string, string) (net.Conn, error) {
		return nil, errors.ErrUnsupported
	}))
	if err != nil {
		t.Fatal(err)
	}
	defer producer.Close()
	writer, err := newAnswerWriter(producer, "answers")
	if err != nil {
		t.Fatal(err)
	}
	if writer.Close(); mechanism.closed {
		t.Error("The producer's SASL mechanism is closed")
	}
}
