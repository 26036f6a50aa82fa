package mapping

import (
	"errors"
	"math/bits"
)

// A SlotOverride sends one partition's keys within a range of slots to another.
type SlotOverride struct {
	From, FirstSlot, LastSlot, To int
}

// overrideIndex looks slot overrides up by cell: a key's partition before any slot override, and then its 16-bit slot.
type overrideIndex struct {
	// ranges end with one that covers nothing, and lies beyond all.
	ranges []cellRange
	// buckets has, for each even share of the cells, the first range that does not end before it.
	buckets []int32
	shift   int
}

// cellID packs a partition, before any slot override, and a slot into one number that sorts by both.
func cellID(partition, slot int) int {
	return partition*slots + slot
}

type cellRange struct{ first, last, to uint32 }

func newOverrideIndex(overrides []SlotOverride, partitions int) (*overrideIndex, error) {
	cells := partitions * slots
	d := &overrideIndex{shift: bits.Len(uint(cells / (4 * (len(overrides) + 1))))}
	last := -1
	for _, e := range overrides {
		first := cellID(e.From, e.FirstSlot)
		if max(e.From, e.To) >= partitions || e.FirstSlot > e.LastSlot || e.LastSlot >= slots || first <= last {
			return nil, errors.New("one of its slot overrides is out of order or out of range")
		}
		last = cellID(e.From, e.LastSlot)
		d.add(cellRange{uint32(first), uint32(last), uint32(e.To)})
	}
	d.add(cellRange{first: uint32(cells), last: uint32(cells)})
	return d, nil
}

func (d *overrideIndex) add(r cellRange) {
	for len(d.buckets) <= int(r.last>>d.shift) {
		d.buckets = append(d.buckets, int32(len(d.ranges)))
	}
	d.ranges = append(d.ranges, r)
}

func (d *overrideIndex) partition(cell uint32) uint32 {
	next := d.buckets[cell>>d.shift]
	for d.ranges[next].last < cell {
		next++
	}
	if d.ranges[next].first <= cell {
		return d.ranges[next].to
	}
	return cell >> 16
}
