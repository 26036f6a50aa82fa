// Driver is a producer that the Java tests command. NonJavaProducer.java describes the protocol.
package main

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"runtime"
	"runtime/pprof"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	ringroad "ringroad.dev/clients/go"
)

type options struct {
	Client, Brokers, User, Password, CA, Way, Topic, ClientID, LingerMs string
	Settings                                                            ringroad.Settings
}

type producer interface {
	send(topic string, key, value []byte)
	flush()
	metrics() map[string]ringroad.TopicMetrics
	close()
}

// usersTimestamp is what the way "timestamp" gives each record.
var usersTimestamp = time.UnixMilli(1_700_000_000_000)

var failure atomic.Pointer[error]

func fail(err error) {
	if err != nil {
		first := err
		failure.CompareAndSwap(nil, &first)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func (o options) tls() *tls.Config {
	if o.CA == "" {
		return nil
	}
	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM(must(os.ReadFile(o.CA)))
	return &tls.Config{RootCAs: trusted}
}

func (o options) linger() time.Duration {
	return time.Duration(must(strconv.Atoi(o.LingerMs))) * time.Millisecond
}

func main() {
	var o options
	must(0, json.Unmarshal([]byte(os.Args[1]), &o))
	connect := map[string]func(options) (producer, error){"franz-go": newFranz, "kafka-go": newKafkaGo, "sarama": newSarama}[o.Client]
	p, refusal := connect(o)
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		words := strings.Split(lines.Text(), " ")
		if words[0] == "metrics" && refusal == nil {
			m := p.metrics()[words[1]]
			fmt.Println("ok 0", m.PlanRevision, m.SinceInTouch.Seconds(), m.RecordsPlaced)
			continue
		}
		var took time.Duration
		if fail(refusal); refusal == nil {
			took = obey(p, words)
		}
		if words[0] == "send" {
			continue
		}
		if err := failure.Swap(nil); err != nil {
			fmt.Println("error", strings.ReplaceAll((*err).Error(), "\n", " "))
		} else {
			fmt.Println("ok", took.Seconds())
		}
	}
	if refusal == nil {
		p.close()
	}
	// The clients themselves return from Close just before their last goroutines end.
	for deadline := time.Now().Add(20 * time.Second); others() > 0; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			must(0, pprof.Lookup("goroutine").WriteTo(os.Stderr, 1))
			log.Fatal("Still running")
		}
	}
}

// others leaves out the one goroutine that Sarama's metrics library starts for good.
func others() int {
	stacks := make([]byte, 1<<20)
	stacks = stacks[:runtime.Stack(stacks, true)]
	return strings.Count(string(stacks), "created by ") - strings.Count(string(stacks), "meterArbiter).tick(")
}

func obey(p producer, words []string) time.Duration {
	if words[0] == "send" {
		var key []byte
		if words[2] != "-" {
			key = must(hex.AppendDecode([]byte{}, []byte(words[2])))
		}
		p.send(words[1], key, must(hex.DecodeString(words[3])))
		return 0
	}
	var keys [][]byte
	if words[0] == "flood" {
		for i := range must(strconv.Atoi(words[2])) {
			keys = append(keys, fmt.Appendf(nil, "user-%d", i))
		}
	}
	value, start := make([]byte, 100), time.Now()
	for _, key := range keys {
		p.send(words[1], key, value)
	}
	p.flush()
	return time.Since(start)
}
