package ringsarama

import (
	"testing"
	"time"

	"github.com/IBM/sarama"
)

func TestAMessageThatIsSentAgainIsStampedAgain(t *testing.T) {
	message, first := &sarama.ProducerMessage{}, time.UnixMilli(1_000)
	for _, sentAt := range []time.Time{first, first.Add(time.Hour)} {
		if stamp(message, sentAt); !message.Timestamp.Equal(sentAt) {
			t.Errorf("A message sent at %v is stamped %v", sentAt, message.Timestamp)
		}
	}
}
