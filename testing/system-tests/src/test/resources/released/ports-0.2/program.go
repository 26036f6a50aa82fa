// Uses every public name of the Go module of 0.2, with its type. Only add to this file.
package main

import (
	"context"
	"fmt"

	"github.com/IBM/sarama"
	"github.com/twmb/franz-go/pkg/kgo"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/ringkgo"
	"ringroad.dev/clients/go/ringsarama"
)

var (
	_ func(ringroad.Settings, string, int) (func([]byte) int32, error)                          = ringroad.Placement
	_ func(*ringroad.Plans, []byte, []byte, int64)                                              = (*ringroad.Plans).Accept
	_ func(*ringroad.Plans, string, []byte) (int32, bool, error)                                = (*ringroad.Plans).Partition
	_ func(context.Context, ringroad.Settings, ...kgo.Opt) (*kgo.Client, error)                 = ringkgo.NewClient
	_ func(context.Context, ringroad.Settings, []string, *sarama.Config) (sarama.Client, error) = ringsarama.NewClient
)

func main() {
	key := []byte("order-1001")
	place, err := ringroad.Placement(map[string]string{"ringroad.adopt.partitions": "12"}, "orders", 12)
	if err != nil {
		panic(err)
	}

	var plans ringroad.Plans
	plans.Accept([]byte("header"), []byte("ringroad 1\nlog L\n"), 0)
	plans.Accept([]byte("plan"), []byte("ringroad 1\nlog L\ntopic orders 1 id\nnow slots 150 12 12 12 murmur2 false false\n"), 0)
	planned, _, err := plans.Partition("orders", key)
	if err != nil {
		panic(err)
	}
	fmt.Println(place(key), planned)
}
