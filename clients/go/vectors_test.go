package ringroad_test

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"os"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	ringroad "ringroad.dev/clients/go"
	"ringroad.dev/clients/go/internal/settings"
)

type hexKey []byte

func (k *hexKey) UnmarshalText(text []byte) (err error) {
	*k, err = hex.AppendDecode([]byte{}, text)
	return err
}

// keyVectors has the fields of ring-vectors.json and writer-vectors.json.
type keyVectors struct {
	Counts, AdoptCounts []int
	Keys                []map[string]json.RawMessage
}

func decode[T any](t *testing.T, text []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func load[T any](t *testing.T, path string) T {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return decode[T](t, text)
}

func check(t *testing.T, given ringroad.Settings, count int, key json.RawMessage, want int32) {
	t.Helper()
	partition, err := ringroad.Placement(given, "t", count)
	if err != nil {
		t.Fatal(err)
	}
	if got := partition(decode[hexKey](t, key)); got != want {
		t.Errorf("%s of %d under %v is %d, not %d", key, count, given, got, want)
	}
}

func adopted(hash string, at int) ringroad.Settings {
	return ringroad.Settings{"ringroad.adopt.partitions": strconv.Itoa(at), "ringroad.adopt.hash": hash}
}

func TestLayoutsAndAdoption(t *testing.T) {
	vectors := load[keyVectors](t, "../../vectors/ring-vectors.json")
	for _, key := range vectors.Keys {
		for _, layout := range []string{"slots", "vnodes", "redis"} {
			for i, want := range decode[[]int32](t, key[layout]) {
				check(t, ringroad.Settings{"ringroad.layout": layout}, vectors.Counts[i], key["keyHex"], want)
			}
		}
		for hash, wants := range decode[map[string][]int32](t, key["adopt"]) {
			for i, want := range wants {
				check(t, adopted(hash, 12), vectors.AdoptCounts[i], key["keyHex"], want)
			}
		}
	}
}

func TestWriters(t *testing.T) {
	vectors := load[keyVectors](t, "../../vectors/writer-vectors.json")
	for _, key := range vectors.Keys {
		for hash, wants := range key {
			if hash != "keyHex" {
				for i, want := range decode[[]int32](t, wants) {
					check(t, adopted(hash, vectors.Counts[i]), vectors.Counts[i], key["keyHex"], want)
				}
			}
		}
	}
}

func TestSettings(t *testing.T) {
	vectors := load[struct {
		Cases []struct {
			Name, Topic, Mapping, Says string
			Settings                   ringroad.Settings
			Partitions                 int
		}
	}](t, "../../vectors/settings-vectors.json")
	keys := load[keyVectors](t, "../../vectors/ring-vectors.json").Keys
	for _, c := range vectors.Cases {
		t.Run(c.Name, func(t *testing.T) {
			partition, err := ringroad.Placement(c.Settings, c.Topic, c.Partitions)
			if (err != nil) != (c.Mapping == "error") || (err != nil && !strings.Contains(err.Error(), c.Says)) {
				t.Fatalf("the error is %v", err)
			}
			if err != nil {
				return
			}
			if all, _ := settings.Parse(c.Settings); all.Places(c.Topic) != (c.Mapping != "") {
				t.Fatal("it mistakes whether the settings apply")
			}
			var plans ringroad.Plans
			plans.Accept([]byte("header"), []byte("ringroad 1\n"), 0)
			plans.Accept(nil, []byte("ringroad 1\ntopic t 1\nnow "+cmp.Or(c.Mapping, "slots 150 13 13 0 murmur2 false false")), 0)
			for _, vector := range keys {
				key := decode[hexKey](t, vector["keyHex"])
				if want, _, _ := plans.Partition("t", key); partition(key) != want {
					t.Errorf("%x is not in %d", key, want)
				}
			}
		})
	}
}

// RINGROAD_PLAN_VECTORS names other plans to check.
func TestPlans(t *testing.T) {
	vectors := load[struct {
		KeysHex []hexKey
		Cases   []struct {
			Name, PlanTopic string
			Time            int64
			KeysHex         []hexKey
			Records         []struct {
				Key, Value string
				Timestamp  int64
			}
			Partitions map[string]json.RawMessage
		}
	}](t, cmp.Or(os.Getenv("RINGROAD_PLAN_VECTORS"), "../../vectors/plan-vectors.json"))
	for _, c := range vectors.Cases {
		// In a bubble the clocks stand still.
		t.Run(c.Name, inBubble(func(t *testing.T) {
			plans := ringroad.NewPlans(c.PlanTopic)
			for _, record := range c.Records {
				plans.Accept([]byte(record.Key), []byte(record.Value), time.Now().UnixMilli()-c.Time+record.Timestamp)
			}
			keys := vectors.KeysHex
			if c.KeysHex != nil {
				keys = c.KeysHex
			}
			for topic, expected := range c.Partitions {
				var wants []int32
				fails := json.Unmarshal(expected, &wants) != nil
				for i, key := range keys {
					got, managed, err := plans.Partition(topic, key)
					if (err != nil) != fails || managed != (wants != nil) || (managed && got != wants[i]) {
						t.Fatalf("%x of topic %s gives %d, %t, %v", key, topic, got, managed, err)
					}
				}
			}
		}))
	}
}

func inBubble(test func(*testing.T)) func(*testing.T) {
	return func(t *testing.T) { synctest.Test(t, test) }
}

func TestPlansGoByTheWallClockInAChangeThatOthersConfirm(t *testing.T) {
	var plans ringroad.Plans
	plans.Accept([]byte("header"), []byte("ringroad 1\n"), 0)
	plans.Accept(nil, []byte("ringroad 1\ntopic t 1\nnow slots 150 12 12 12 murmur2 false false\nswitch 3000\n"+
		"next slots 150 13 13 12 murmur2 false false\nconfirm c1 0\n"), time.Now().Add(-5*time.Second).UnixMilli())
	if partition, _, err := plans.Partition("t", []byte("k25")); partition != 12 {
		t.Error(partition, err)
	}
}
