package ringsarama

import (
	"bytes"

	"github.com/IBM/sarama"
)

// A valueEncoder gives the bytes that will reach the log, for a fingerprint. Sarama encodes a value only after it has
// been placed, so an Encoder whose bytes vary, as with a nonce or a map's order, must be held to the first ones. Other
// messages are left as they are.
type valueEncoder struct {
	hasSeenBytesVary bool
}

func (e *valueEncoder) encode(message *sarama.ProducerMessage) ([]byte, error) {
	unpin(message)
	switch value := message.Value.(type) {
	case nil:
		return nil, nil
	case sarama.ByteEncoder, sarama.StringEncoder:
		return value.Encode()
	}
	first, err := message.Value.Encode()
	if err != nil {
		return nil, err
	}
	// The Encoder may use its buffer again.
	first = bytes.Clone(first)
	if !e.hasSeenBytesVary {
		second, err := message.Value.Encode()
		e.hasSeenBytesVary = err == nil && !bytes.Equal(first, second)
	}
	if e.hasSeenBytesVary {
		message.Value = &pinnedValue{message, message.Value, first}
	}
	return first, nil
}

// A pinnedValue stands in until Sarama has taken its bytes, so that the user gets the message back as it was.
type pinnedValue struct {
	message  *sarama.ProducerMessage
	original sarama.Encoder
	bytes    []byte
}

func (p *pinnedValue) Encode() ([]byte, error) {
	unpin(p.message)
	return p.bytes, nil
}

func (p *pinnedValue) Length() int {
	return len(p.bytes)
}

func unpin(message *sarama.ProducerMessage) {
	if pinned, ok := message.Value.(*pinnedValue); ok {
		message.Value = pinned.original
	}
}
