package main

import (
	"context"
	"crypto/rand"
	"strings"
	"sync"

	"github.com/IBM/sarama"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/ringsarama"
)

// newSarama returns a producer that sends in the way that the options name, by default through an AsyncProducer.
func newSarama(o options) (producer, error) {
	config := sarama.NewConfig()
	config.Producer.Return.Successes = true
	config.Producer.Idempotent, config.Producer.RequiredAcks, config.Net.MaxOpenRequests = true, sarama.WaitForAll, 1
	config.Net.SASL.Enable, config.Net.SASL.User, config.Net.SASL.Password = o.User != "", o.User, o.Password
	config.Net.TLS.Enable, config.Net.TLS.Config = o.CA != "", o.tls()
	if o.ClientID != "" {
		config.ClientID = o.ClientID
	}
	if o.LingerMs != "" {
		config.Producer.Flush.Frequency = o.linger()
	}
	if strings.HasPrefix(o.Way, "transaction") {
		config.Producer.Transaction.ID = rand.Text()
	}
	if o.Way == "partition-2" {
		config.Producer.Partitioner = sarama.NewManualPartitioner
	}
	var client sarama.Client
	var err error
	if brokers := strings.Split(o.Brokers, ","); o.Settings == nil {
		client, err = sarama.NewClient(brokers, config)
	} else {
		client, err = ringsarama.NewClient(context.Background(), o.Settings, brokers, config)
	}
	if err != nil {
		return nil, err
	}
	if strings.Contains(o.Way, "SendMessage") {
		return &saramaSync{way: o.Way, client: client, producer: must(sarama.NewSyncProducerFromClient(client))}, nil
	}
	return newSaramaAsync(o.Way, client), nil
}

func newMessage(topic string, key, value []byte) *sarama.ProducerMessage {
	message := &sarama.ProducerMessage{Topic: topic, Value: sarama.ByteEncoder(value)}
	if key != nil {
		message.Key = sarama.ByteEncoder(key)
	}
	return message
}

type saramaAsync struct {
	way      string
	client   sarama.Client
	producer sarama.AsyncProducer
	unsent   sync.WaitGroup
}

func newSaramaAsync(way string, client sarama.Client) *saramaAsync {
	s := &saramaAsync{way: way, client: client, producer: must(sarama.NewAsyncProducerFromClient(client))}
	go func() {
		for range s.producer.Successes() {
			s.unsent.Done()
		}
	}()
	go func() {
		for err := range s.producer.Errors() {
			fail(err)
			s.unsent.Done()
		}
	}()
	return s
}

func (s *saramaAsync) send(topic string, key, value []byte) {
	if s.producer.IsTransactional() && s.producer.TxnStatus()&sarama.ProducerTxnFlagInTransaction == 0 {
		fail(s.producer.BeginTxn())
	}
	message := newMessage(topic, key, value)
	switch s.way {
	case "partition-2":
		message.Partition = 2
	case "timestamp":
		message.Timestamp = usersTimestamp
	}
	s.unsent.Add(1)
	s.producer.Input() <- message
}

func (s *saramaAsync) flush() {
	s.unsent.Wait()
	if s.producer.IsTransactional() {
		fail(s.producer.CommitTxn())
	}
}

func (s *saramaAsync) metrics() map[string]ringroad.TopicMetrics { return ringsarama.Metrics(s.client) }

func (s *saramaAsync) close() {
	must(0, s.producer.Close())
	must(0, s.client.Close())
}

type saramaSync struct {
	way      string
	client   sarama.Client
	producer sarama.SyncProducer
	held     []*sarama.ProducerMessage
}

func (s *saramaSync) send(topic string, key, value []byte) {
	message := newMessage(topic, key, value)
	if s.way != "SendMessage" {
		s.held = append(s.held, message)
		return
	}
	_, _, err := s.producer.SendMessage(message)
	fail(err)
}

func (s *saramaSync) flush() {
	if s.producer.IsTransactional() {
		fail(s.producer.BeginTxn())
		defer func() { fail(s.producer.CommitTxn()) }()
	}
	fail(s.producer.SendMessages(s.held))
	s.held = nil
}

func (s *saramaSync) metrics() map[string]ringroad.TopicMetrics { return ringsarama.Metrics(s.client) }

func (s *saramaSync) close() {
	must(0, s.producer.Close())
	must(0, s.client.Close())
}
