package ringsarama

import (
	"context"
	"net"

	"github.com/IBM/sarama"
)

// dialUntil makes a client lose its connections when ctx ends. Sarama has no other way to give up on a request.
func dialUntil(ctx context.Context, config *sarama.Config) {
	d := &dialer{ctx: ctx, inner: config.Net.Proxy.Dialer}
	if !config.Net.Proxy.Enable {
		d.inner = &net.Dialer{Timeout: config.Net.DialTimeout, KeepAlive: config.Net.KeepAlive, LocalAddr: config.Net.LocalAddr}
	}
	config.Net.Proxy.Enable, config.Net.Proxy.Dialer = true, d
}

type contextDialer interface {
	DialContext(ctx context.Context, network, address string) (net.Conn, error)
}

type dialer struct {
	ctx   context.Context
	inner interface {
		Dial(network, address string) (net.Conn, error)
	}
}

func (d *dialer) Dial(network, address string) (conn net.Conn, err error) {
	if err := d.ctx.Err(); err != nil {
		return nil, err
	}
	if cancellable, ok := d.inner.(contextDialer); ok {
		conn, err = cancellable.DialContext(d.ctx, network, address)
	} else {
		conn, err = d.inner.Dial(network, address)
	}
	if err != nil {
		return nil, err
	}
	return &watchedConn{conn, context.AfterFunc(d.ctx, func() { _ = conn.Close() })}, nil
}

type watchedConn struct {
	net.Conn
	stopWatching func() bool
}

func (c *watchedConn) Close() error {
	c.stopWatching()
	return c.Conn.Close()
}
