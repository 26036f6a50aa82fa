// Command consumer is a member of a consumer group, on kafka-go or Sarama. It prints the key of each record that has one.
//
// Usage: consumer kafka-go|sarama defaults|watching BROKER TOPIC GROUP
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/IBM/sarama"
	"github.com/segmentio/kafka-go"
)

// A member ends by itself, should its test forget it.
const longestLife = 20 * time.Minute

type member struct {
	watching             bool
	broker, topic, group string
}

func main() {
	args := os.Args[1:]
	self := member{watching: args[1] == "watching", broker: args[2], topic: args[3], group: args[4]}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	ctx, cancel := context.WithTimeout(ctx, longestLife)
	defer cancel()

	run := self.runSarama
	if args[0] == "kafka-go" {
		run = self.runKafkaGo
	}
	if err := run(ctx); ctx.Err() == nil {
		log.Fatal(err)
	}
}

func (m member) runKafkaGo(ctx context.Context) error {
	reader := kafka.NewReader(kafka.ReaderConfig{
		Brokers:               []string{m.broker},
		Topic:                 m.topic,
		GroupID:               m.group,
		WatchPartitionChanges: m.watching,
	})
	defer reader.Close()
	for {
		message, err := reader.ReadMessage(ctx)
		if err != nil {
			return err
		}
		show(message.Key)
	}
}

func (m member) runSarama(ctx context.Context) error {
	config := sarama.NewConfig()
	if m.watching {
		config.Metadata.RefreshFrequency = 2 * time.Second
	}
	group, err := sarama.NewConsumerGroup([]string{m.broker}, m.group, config)
	if err != nil {
		return err
	}
	defer group.Close()
	for err == nil && ctx.Err() == nil {
		err = group.Consume(ctx, []string{m.topic}, m)
	}
	return err
}

func (member) Setup(sarama.ConsumerGroupSession) error { return nil }

func (member) Cleanup(sarama.ConsumerGroupSession) error { return nil }

func (member) ConsumeClaim(session sarama.ConsumerGroupSession, claim sarama.ConsumerGroupClaim) error {
	for message := range claim.Messages() {
		show(message.Key)
		session.MarkMessage(message, "")
	}
	return nil
}

func show(key []byte) {
	if key != nil {
		fmt.Printf("%q\n", key)
	}
}
