package mapping

import (
	"errors"
	"slices"
)

// A SlotOverride sends one partition's keys within a range of slots to another.
type SlotOverride struct {
	From, FirstSlot, LastSlot, To int
}

// cellID packs a partition, before any slot override, and a slot into one number that sorts by both.
func cellID(partition, slot int) int {
	return partition*slots + slot
}

// lastCellsOf returns the cell at which each slot override ends, or an error unless all are in order and in range.
func lastCellsOf(overrides []SlotOverride, partitions int) ([]int, error) {
	var cells []int
	previous := -1
	for _, o := range overrides {
		inRange := max(o.From, o.To) < partitions && o.FirstSlot <= o.LastSlot && o.LastSlot < slots
		if !inRange || cellID(o.From, o.FirstSlot) <= previous {
			return nil, errors.New("one of its slot overrides is out of order or out of range")
		}
		previous = cellID(o.From, o.LastSlot)
		cells = append(cells, previous)
	}
	return cells, nil
}

// afterOverrides returns where the slot overrides send a partition's keys of one slot.
func (p *Placer) afterOverrides(partition, slot int) int {
	next, _ := slices.BinarySearch(p.lastCells, cellID(partition, slot))
	if next < len(p.Overrides) && p.Overrides[next].From == partition && p.Overrides[next].FirstSlot <= slot {
		return p.Overrides[next].To
	}
	return partition
}
