package ringsarama

import (
	"context"
	"io"
	"net"
	"testing"
	"time"

	"github.com/IBM/sarama"

	"ringroad.dev/clients/go/internal/follow"
)

func TestAnAnswerToASilentBrokerIsGivenUpWhenItsContextEnds(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	ctx, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	go func() {
		if conn, err := listener.Accept(); err == nil {
			defer conn.Close()
			_, _ = conn.Read(make([]byte, 1))
			giveUp()
			_, _ = io.Copy(io.Discard, conn)
		}
	}()
	start := time.Now()
	writer, err := newAnswerWriter(ctx, []string{listener.Addr().String()}, *sarama.NewConfig(), "answers")
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	if err := writer.Write(ctx, nil); err == nil || time.Since(start) >= follow.RequestTimeout {
		t.Errorf("It ends with %v after %v", err, time.Since(start))
	}
}
