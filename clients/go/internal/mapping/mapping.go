// Package mapping says where a topic's keys go: docs/internals/mapping.md, and the slot overrides of docs/internals/formats.md.
package mapping

import (
	"bytes"

	"fmt"
	"maps"
	"slices"
)

// MaxPartitions is the most that a ring takes.
const MaxPartitions = 1 << 14

// The words that plans and settings may use.
var (
	Layouts = []string{"slots", "vnodes", "redis"}
	Hashes  = slices.Sorted(maps.Keys(adopted))
)

// A Mapping has the words of a plan's line.
type Mapping struct {
	Layout                          string
	Vnodes, Ring, Active, AdoptedAt int
	AdoptedHash                     string
	Tags, SkipSchemaID              bool
	Overrides                       []SlotOverride
}

func (m Mapping) String() string {
	text := fmt.Sprintf("layout %s on %d partitions", m.Layout, m.Active)
	if m.AdoptedAt > 0 {
		text += fmt.Sprintf(", adopted from %s at %d", m.AdoptedHash, m.AdoptedAt)
	}
	if len(m.Overrides) > 0 {
		text += fmt.Sprintf(", with %d slot overrides", len(m.Overrides))
	}
	return text
}

// A Placer looks keys up, with no lock and no allocation.
type Placer struct {
	Mapping
	ring, activeRing *ring
	redis            bool
	// hashesWholeKey is true where a key's position is its murmur2.
	hashesWholeKey bool
	// adoptedHashOf is nil where a key's position is all that the adopted partitioner needs.
	adoptedHashOf func([]byte) uint32
	// lastCells has the cell at which each slot override ends.
	lastCells []int
}

// NewPlacer fails unless the mapping's parts fit together.
func NewPlacer(m Mapping) (*Placer, error) {
	if m.Active < 1 || m.Active > m.Ring || m.Ring > MaxPartitions || m.AdoptedAt > m.Ring {
		return nil, fmt.Errorf("its partition counts do not fit together, or are above %d", MaxPartitions)
	}
	if m.Layout == "vnodes" && (m.Vnodes < 1 || m.Vnodes > maxPoints/m.Ring) {
		return nil, fmt.Errorf("a ring takes 1 to %d points", maxPoints)
	}
	lastCells, err := lastCellsOf(m.Overrides, m.Ring)
	if err != nil {
		return nil, err
	}
	p := &Placer{Mapping: m, redis: m.Layout == "redis", lastCells: lastCells}
	p.hashesWholeKey = !m.Tags && !m.SkipSchemaID && !p.redis
	if m.AdoptedHash != "murmur2" || !p.hashesWholeKey {
		p.adoptedHashOf = adopted[m.AdoptedHash]
	}
	p.ring, p.activeRing = ringOf(m.Layout, m.Ring, m.Vnodes), ringOf(m.Layout, m.Active, m.Vnodes)
	return p, nil
}

// Partition returns that of a serialized key.
func (p *Placer) Partition(key []byte) int32 {
	var position uint32
	if p.hashesWholeKey {
		position = murmur2(key)
	} else {
		position = p.position(key)
	}
	owner, slot := p.ring.owner(position), position>>16
	if adoptedAt := uint32(p.AdoptedAt); owner < adoptedAt {
		hash := position &^ sign
		if p.adoptedHashOf != nil {
			hash = p.adoptedHashOf(key)
		}
		owner = hash % adoptedAt
	}
	if len(p.Overrides) > 0 {
		owner = uint32(p.afterOverrides(int(owner), int(slot)))
	}
	if int(owner) >= p.Active {
		owner = p.activeRing.owner(slot << 16)
	}
	return int32(owner)
}

func (p *Placer) position(key []byte) uint32 {
	if p.SkipSchemaID {
		key = pastSchemaID(key)
	}
	if p.Tags || p.redis {
		key = tag(key)
	}
	if p.redis {
		return uint32(crc16(key)%redisSlots) << 18
	}
	return murmur2(key)
}

func pastSchemaID(key []byte) []byte {
	switch {
	case len(key) >= 5 && key[0] == 0:
		return key[5:]
	case len(key) >= 17 && key[0] == 1:
		return key[17:]
	default:
		return key
	}
}

func tag(key []byte) []byte {
	_, rest, _ := bytes.Cut(key, []byte("{"))
	if end := bytes.IndexByte(rest, '}'); end > 0 {
		return rest[:end]
	}
	return key
}
