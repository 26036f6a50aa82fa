package mapping

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"os"
	"testing"
)

func TestSlotTables(t *testing.T) {
	var vectors struct{ SlotTableSha256 map[int]string }
	text, _ := os.ReadFile("../../../../vectors/ring-vectors.json")
	if err := json.Unmarshal(text, &vectors); err != nil || len(vectors.SlotTableSha256) == 0 {
		t.Fatal("there are no vectors: ", err)
	}
	for count, want := range vectors.SlotTableSha256 {
		table, _ := binary.Append(nil, binary.BigEndian, slotTable(count, slots))
		if sum := sha256.Sum256(table); hex.EncodeToString(sum[:]) != want {
			t.Errorf("the table of %d differs", count)
		}
	}
}

func TestALookupAllocatesNothing(t *testing.T) {
	key := []byte("größe {😀} and more than thirty-two bytes in all")
	for _, layout := range Layouts {
		for _, hash := range Hashes {
			placer, err := NewPlacer(Mapping{
				Layout: layout, Vnodes: 9, Ring: 12, Active: 8, AdoptedAt: 12, AdoptedHash: hash,
				Overrides: []SlotOverride{{1, 2, 3, 4}},
			})
			if err != nil {
				t.Fatal(err)
			}
			if testing.AllocsPerRun(10, func() { placer.Partition(key) }) > 0 {
				t.Errorf("%v allocates", placer)
			}
		}
	}
}

func TestBothEndsOfASlotHaveItsOwner(t *testing.T) {
	for _, layout := range []string{"slots", "redis"} {
		for _, partitions := range []int{1, 2, 16, 100, MaxPartitions} {
			r := ringOf(layout, partitions, 0)
			for slot, want := range r.owners {
				first := uint32(slot) << r.shift
				if r.owner(first) != uint32(want) || r.owner(first|(1<<r.shift-1)) != uint32(want) {
					t.Fatalf("%s on %d partitions: slot %d is not with %d", layout, partitions, slot, want)
				}
			}
		}
	}
}
