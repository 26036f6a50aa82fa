package ringsarama

import (
	"github.com/IBM/sarama"

	"ringroad.dev/clients/go/internal/follow"
)

// ownConfig returns that of a client which reaches the brokers as the producer does, and creates no topic.
func ownConfig(config sarama.Config, clientID string) *sarama.Config {
	config.ClientID = clientID
	config.MetricRegistry = sarama.NewConfig().MetricRegistry
	config.Metadata.Full = false
	config.Metadata.AllowAutoTopicCreation = false
	config.Metadata.RefreshFrequency = 0
	config.Metadata.Retry.Max = 0
	config.Net.DialTimeout, config.Net.ReadTimeout, config.Net.WriteTimeout = follow.RequestTimeout, follow.RequestTimeout, follow.RequestTimeout
	return &config
}
