package ringsarama

import (
	"bytes"
	"testing"

	"github.com/IBM/sarama"
)

// A counter encodes to other bytes each time, unless its step is 0.
type counter struct{ value, step byte }

func (c *counter) Encode() ([]byte, error) {
	c.value += c.step
	return []byte{c.value}, nil
}

func (c *counter) Length() int { return 1 }

func TestAValueWhoseBytesVaryIsSentAsItWasNotedAndThenGivenBack(t *testing.T) {
	original := &counter{step: 1}
	message := &sarama.ProducerMessage{Value: original}
	noted, _ := new(valueEncoder).encode(message)
	if sent, _ := message.Value.Encode(); !bytes.Equal(sent, noted) || message.Value != original {
		t.Errorf("%v is noted, %v is sent, and the user gets back a %T", noted, sent, message.Value)
	}
}

func TestAValueWhoseBytesStayIsNeverReplaced(t *testing.T) {
	original := &counter{value: 7}
	message := &sarama.ProducerMessage{Value: original}
	if noted, _ := new(valueEncoder).encode(message); !bytes.Equal(noted, []byte{7}) || message.Value != original {
		t.Errorf("%v is noted, and the value is a %T", noted, message.Value)
	}
}
