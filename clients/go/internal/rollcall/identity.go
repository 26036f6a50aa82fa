package rollcall

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"time"
)

const (
	// A module that is used through a replace directive has no version of its own in the build's information.
	ringroadVersion = "0.3.0"
	mostBytesOfWord = 200
	unknown         = "unknown"
)

// An Identity is what a producer says of itself in its answers.
type Identity struct {
	ClientID string
	// Library is the name of the Kafka client, and Module is the path under which its version is found.
	Library, Module string
	// A DeliveryTimeout of 0 is no limit.
	Linger, DeliveryTimeout time.Duration
}

// Signature returns the last lines of every answer of one producer, for which it chooses an id.
func (i Identity) Signature(failsOutOfTouch bool) string {
	host, _ := os.Hostname()
	outOfTouch := "keep"
	if failsOutOfTouch {
		outOfTouch = "fail"
	}
	return fmt.Sprintf("producer %s\nclient %s %s %s %s %s\ndelivery %d %d %s\n", rand.Text(),
		word(i.ClientID), word(cmp.Or(host, unknown)), word(i.Library), word(versionOf(i.Module)), word(ringroadVersion),
		millisRoundedUp(i.Linger), millisRoundedUp(i.DeliveryTimeout), outOfTouch)
}

func word(text string) string {
	var spelt strings.Builder
	for _, b := range []byte(text[:min(len(text), mostBytesOfWord)]) {
		if 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' || '0' <= b && b <= '9' || b == '.' || b == '_' || b == '-' {
			spelt.WriteByte(b)
		} else {
			fmt.Fprintf(&spelt, "%%%02X", b)
		}
	}
	return spelt.String()
}

func versionOf(module string) string {
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, dependency := range build.Deps {
			if dependency.Path == module {
				return strings.TrimPrefix(dependency.Version, "v")
			}
		}
	}
	return unknown
}

func millisRoundedUp(d time.Duration) int64 {
	if d%time.Millisecond > 0 {
		return d.Milliseconds() + 1
	}
	return d.Milliseconds()
}
