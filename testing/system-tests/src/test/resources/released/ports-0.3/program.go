// Uses every public name that the Go module of 0.3 adds, with its type. Only add to this file.
package main

import (
	"context"
	"fmt"
	"time"

	"github.com/IBM/sarama"
	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kgo"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/ringkafkago"
	"ringroad.dev/clients/go/ringkgo"
	"ringroad.dev/clients/go/ringsarama"
)

type metrics = map[string]ringroad.TopicMetrics

var (
	_ func(context.Context, ringroad.Settings, ...kgo.Opt) (*kgo.GroupTransactSession, error) = ringkgo.NewGroupTransactSession
	_ func(*kgo.Client) metrics                                                               = ringkgo.Metrics
	_ func(sarama.Client) metrics                                                             = ringsarama.Metrics
	_ func(context.Context, ringroad.Settings, *kafka.Writer) (*ringkafkago.Writer, error)    = ringkafkago.NewWriter
	_ func(*ringkafkago.Writer, context.Context, ...kafka.Message) error                      = (*ringkafkago.Writer).WriteMessages
	_ func(*ringkafkago.Writer) metrics                                                       = (*ringkafkago.Writer).Metrics
	_ func(*ringkafkago.Writer) kafka.WriterStats                                             = (*ringkafkago.Writer).Stats
	_ func(*ringkafkago.Writer) error                                                         = (*ringkafkago.Writer).Close

	_ = ringroad.TopicMetrics{PlanRevision: int(1), SinceInTouch: time.Second, RecordsPlaced: int64(1)}
)

func main() {
	key := []byte("order-1001")
	settings := ringroad.Settings{"ringroad.adopt.partitions": "12", "ringroad.out.of.touch": "fail"}
	place, err := ringroad.Placement(settings, "orders", 12)
	if err != nil {
		panic(err)
	}

	var plans *ringroad.Plans = ringroad.NewPlans("_ringroad")
	plans.Accept([]byte("header"), []byte("ringroad 1\nlog L\n"), 0)
	plans.Accept([]byte("plan"), []byte("ringroad 1\nlog L\ntopic orders 1 id\nnow slots 150 12 12 12 murmur2 false false\n"), 0)
	planned, _, err := plans.Partition("orders", key)
	if err != nil {
		panic(err)
	}
	fmt.Println(place(key), planned)
}
