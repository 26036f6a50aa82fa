// Package ringkgo makes franz-go's producer follow Ringroad's plans.
package ringkgo

import (
	"context"
	"errors"
	"net"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/internal/follow"
	"ringroad.dev/clients/go/internal/rollcall"
)

// NewClient is kgo.NewClient with Ringroad as its RecordPartitioner. Topics with neither a plan nor settings keep
// the partitioner that the options give.
//
// It returns once it has read the plans, or with the reason why it cannot; ctx bounds that wait alone. A second
// client then follows them, until this one is closed. During a roll call or a change a third one answers for it.
// Flush and close the client before the process ends, so that a resize does not wait for its answer.
//
// franz-go lets a partitioner give no reason, so a record whose partition is not known fails with "invalid record
// partitioning choice", and the reason goes to log/slog.
func NewClient(ctx context.Context, settings ringroad.Settings, opts ...kgo.Opt) (*kgo.Client, error) {
	return newFollowing(ctx, settings, opts, kgo.NewClient)
}

// NewGroupTransactSession is kgo.NewGroupTransactSession, whose client follows the plans as that of NewClient does.
func NewGroupTransactSession(ctx context.Context, settings ringroad.Settings, opts ...kgo.Opt) (*kgo.GroupTransactSession, error) {
	var session *kgo.GroupTransactSession
	_, err := newFollowing(ctx, settings, opts, func(all ...kgo.Opt) (_ *kgo.Client, err error) {
		if session, err = kgo.NewGroupTransactSession(all...); err != nil {
			return nil, err
		}
		return session.Client(), nil
	})
	if err != nil {
		return nil, err
	}
	return session, nil
}

// Metrics returns those of each topic to which a client has sent a record. It returns none for a client that this
// package did not make, or that follows no plans. It is safe for concurrent use, and never waits.
func Metrics(client *kgo.Client) map[string]ringroad.TopicMetrics {
	if p, ok := client.OptValue(kgo.RecordPartitioner).(*partitioner); ok {
		return p.follower.Metrics()
	}
	return nil
}

func newFollowing(
	ctx context.Context, settings ringroad.Settings, opts []kgo.Opt, newClient func(...kgo.Opt) (*kgo.Client, error),
) (*kgo.Client, error) {
	fallback, err := partitionerOf(opts)
	if err != nil {
		return nil, err
	}
	p := &partitioner{fallback: fallback, lock: make(chan struct{}, 1)}
	client, err := newClient(append(slices.Clone(opts), kgo.RecordPartitioner(p), kgo.WithHooks(p))...)
	if err != nil {
		return nil, err
	}
	p.client = client
	p.follower, err = follow.Start(ctx, settings, follow.Producer{
		Identity:  identityOf(client),
		NewReader: func(topic string) (follow.PlanTopicReader, error) { return newReader(client, topic, p.refreshIfStale) },
		NewAnswerWriter: func(_ context.Context, topic string) (follow.AnswerWriter, error) {
			return newAnswerWriter(client, topic)
		},
		Closing: client.Context().Done(),
	})
	if err != nil {
		client.Close()
		return nil, err
	}
	return client, nil
}

func identityOf(client *kgo.Client) rollcall.Identity {
	return rollcall.Identity{
		ClientID: client.OptValue(kgo.ClientID).(string), Library: "franz-go", Module: "github.com/twmb/franz-go",
		Linger:          client.OptValue(kgo.ProducerLinger).(time.Duration),
		DeliveryTimeout: client.OptValue(kgo.RecordDeliveryTimeout).(time.Duration),
	}
}

// partitionerOf makes a client that never connects, since only a client can read options.
func partitionerOf(opts []kgo.Opt) (kgo.Partitioner, error) {
	producing := []kgo.Opt{kgo.Dialer(func(context.Context, string, string) (net.Conn, error) {
		return nil, errors.ErrUnsupported
	})}
	for _, opt := range opts {
		if _, ok := opt.(kgo.ProducerOpt); ok {
			producing = append(producing, opt)
		}
	}
	client, err := kgo.NewClient(producing...)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	return client.OptValue(kgo.RecordPartitioner).(kgo.Partitioner), nil
}
