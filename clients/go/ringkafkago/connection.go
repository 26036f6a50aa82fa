package ringkafkago

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"strconv"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"

	"ringroad.dev/clients/go/internal/follow"
)

// No answer to Ringroad's requests comes near this size, so whatever gives a larger one is no broker.
const largestResponse = 64 << 20

var errIncomplete = errors.New("the broker's answer is incomplete")

// A connection gives the bytes of each response. kafka-go's own drop what the plans depend on: the time at which a broker
// appended a batch, and the offset at which an empty one ends. One goroutine at a time may use it.
type connection struct {
	socket   net.Conn
	clientID string
}

// dial connects as a Transport would. kafka-go's Dialer does the authentication.
func dial(ctx context.Context, settings *kafka.Transport, address, clientID string) (*connection, error) {
	c := &connection{clientID: clientID}
	stopWatching := func() bool { return false }
	dialer := kafka.Dialer{
		ClientID: clientID, SASLMechanism: settings.SASL,
		DialFunc: func(context.Context, string, string) (socket net.Conn, err error) {
			if c.socket, err = openSocket(ctx, settings, address); err == nil {
				stopWatching = context.AfterFunc(ctx, c.close)
			}
			return c.socket, err
		},
	}
	_, err := dialer.DialContext(ctx, "tcp", address)
	stopWatching()
	return c, err
}

func openSocket(ctx context.Context, settings *kafka.Transport, address string) (net.Conn, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	if settings.Resolver != nil {
		number, _ := strconv.Atoi(port)
		found, err := settings.Resolver.LookupBrokerIPAddr(ctx, kafka.Broker{Host: host, Port: number, ID: -1})
		if len(found) == 0 {
			return nil, errors.Join(errors.New("the Resolver has no address for "+host), err)
		}
		address = net.JoinHostPort(found[0].String(), port)
	}
	open := settings.Dial
	if open == nil {
		open = (&net.Dialer{}).DialContext
	}
	socket, err := open(ctx, "tcp", address)
	if err != nil || settings.TLS == nil {
		return socket, err
	}
	config := settings.TLS.Clone()
	if config.ServerName == "" {
		config.ServerName = host
	}
	return tls.Client(socket, config), nil
}

// exchange returns a response with its size in front. After an error, the connection must be closed.
func (c *connection) exchange(ctx context.Context, version int16, request protocol.Message) ([]byte, error) {
	defer context.AfterFunc(ctx, c.close)()
	if err := protocol.WriteRequest(c.socket, version, 0, c.clientID, request); err != nil {
		return nil, err
	}
	var size uint32
	if err := binary.Read(c.socket, binary.BigEndian, &size); err != nil {
		return nil, err
	}
	if size > largestResponse {
		return nil, errors.New("what answers is no Kafka broker, or needs TLS")
	}
	response := make([]byte, 4+size)
	binary.BigEndian.PutUint32(response, size)
	_, err := io.ReadFull(c.socket, response[4:])
	return response, err
}

func (c *connection) close() {
	_ = c.socket.Close()
}

func ask[R protocol.Message](ctx context.Context, c *connection, version int16, request protocol.Message) (answer R, err error) {
	response, err := c.exchange(ctx, version, request)
	if err != nil {
		return answer, err
	}
	_, decoded, err := protocol.ReadResponse(bytes.NewReader(response), request.ApiKey(), version)
	answer, _ = decoded.(R)
	return answer, err
}

// A leader is the connection to the broker that leads partition 0 of a topic. One goroutine at a time may use it.
type leader struct {
	brokers         *brokers
	clientID, topic string
	open            *connection
}

// use connects if need be. After any error, the next use looks for the leader again.
func (l *leader) use(ctx context.Context, talk func(*connection) error) error {
	err := l.connect(ctx)
	if err == nil {
		err = talk(l.open)
	}
	if err != nil {
		l.Close()
	}
	return classifyError(err)
}

func (l *leader) connect(ctx context.Context) error {
	if l.open != nil {
		return nil
	}
	address, err := l.brokers.leaderOf(ctx, l.clientID, l.topic)
	if err != nil {
		return err
	}
	open, err := dial(ctx, l.brokers.settings, address, l.clientID)
	if err == nil {
		l.open = open
	}
	return err
}

func (l *leader) Close() {
	if l.open != nil {
		l.open.close()
		l.open = nil
	}
}

func errorOf(code int16) error {
	if code == 0 {
		return nil
	}
	return kafka.Error(code)
}

func classifyError(err error) error {
	switch {
	case errors.Is(err, kafka.UnknownTopicOrPartition):
		return follow.ErrMissing
	case errors.Is(err, kafka.TopicAuthorizationFailed):
		return follow.ErrDenied
	case errors.Is(err, kafka.SASLAuthenticationFailed), errors.Is(err, kafka.MessageSizeTooLarge), errors.Is(err, kafka.InvalidRecord):
		return follow.NonRetriable(err)
	default:
		return err
	}
}
