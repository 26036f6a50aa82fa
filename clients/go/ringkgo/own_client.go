package ringkgo

import (
	"context"
	"net"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kversion"
	"github.com/twmb/franz-go/pkg/sasl"
)

// A borrowedMechanism has no Close. A client closes its mechanisms with itself, and the producer still needs them.
type borrowedMechanism struct{ sasl.Mechanism }

// newOwnClient returns one that reaches the brokers as the producer does, and creates no topic.
func newOwnClient(producer *kgo.Client, opts ...kgo.Opt) (*kgo.Client, error) {
	var mechanisms []sasl.Mechanism
	for _, mechanism := range producer.OptValue(kgo.SASL).([]sasl.Mechanism) {
		mechanisms = append(mechanisms, borrowedMechanism{mechanism})
	}
	return kgo.NewClient(append([]kgo.Opt{
		kgo.SeedBrokers(producer.OptValue(kgo.SeedBrokers).([]string)...),
		kgo.Dialer(producer.OptValue(kgo.Dialer).(func(context.Context, string, string) (net.Conn, error))),
		kgo.SASL(mechanisms...),
		kgo.MaxVersions(producer.OptValue(kgo.MaxVersions).(*kversion.Versions)),
		kgo.OnRebootstrapRequired(producer.OptValue(kgo.OnRebootstrapRequired).(func() ([]string, error))),
		kgo.DisableClientMetrics(),
		kgo.RequestTimeoutOverhead(2 * time.Second),
		kgo.RetryBackoffFn(func(int) time.Duration { return 100 * time.Millisecond }),
	}, opts...)...)
}
