package mapping

import (
	"fmt"
	"slices"
	"strconv"
	"sync"
)

const (
	slots      = 1 << 16
	redisSlots = 1 << 14
	maxPoints  = 1 << 23
)

// A ring gives the owner of a 32-bit position. Under vnodes it has points, and otherwise an owner for each slot.
type ring struct {
	points []uint32
	owners []uint16
	shift  uint
}

// rings keeps each for good, since a process meets few partition counts.
var rings sync.Map

func ringOf(layout string, partitions, vnodes int) *ring {
	build, _ := rings.LoadOrStore([3]any{layout, partitions, vnodes}, sync.OnceValue(func() *ring {
		switch layout {
		case "vnodes":
			return pointRing(partitions, vnodes)
		case "redis":
			return &ring{owners: slotTable(partitions, redisSlots), shift: 18}
		default:
			return &ring{owners: slotTable(partitions, slots), shift: 16}
		}
	}))
	return build.(func() *ring)()
}

func (r *ring) owner(position uint32) uint32 {
	if r.points == nil {
		return uint32(r.owners[position>>r.shift])
	}
	next, _ := slices.BinarySearch(r.points, position)
	return uint32(r.owners[next%len(r.points)])
}

func slotTable(partitions, size int) []uint16 {
	owned := [][]uint16{make([]uint16, size)}
	for slot := range size {
		owned[0][slot] = uint16(slot)
	}
	for count := 2; count <= partitions; count++ {
		quota, extra := size/count, size%count
		first, end := 0, count-1
		if quota == size/(count-1) {
			// While the quota stays, only those that lose their extra slot give.
			first, end = extra, size%(count-1)
		}
		var given []uint16
		for giver := first; giver < end; giver++ {
			kept := quota
			if giver < extra {
				kept++
			}
			given = append(given, owned[giver][kept:]...)
			owned[giver] = owned[giver][:kept]
		}
		slices.Sort(given)
		owned = append(owned, given)
	}
	table := make([]uint16, size)
	for partition, own := range owned {
		for _, slot := range own {
			table[slot] = uint16(partition)
		}
	}
	return table
}

func pointRing(partitions, vnodes int) *ring {
	ownerAt := make(map[uint32]uint16, partitions*vnodes)
	r := &ring{}
	for partition := range partitions {
		for point := range vnodes {
			position := murmur2(fmt.Appendf(nil, "%d#%d", partition, point))
			rival, taken := ownerAt[position]
			if !taken {
				r.points = append(r.points, position)
			}
			if !taken || strconv.Itoa(partition) < strconv.Itoa(int(rival)) {
				ownerAt[position] = uint16(partition)
			}
		}
	}
	slices.Sort(r.points)
	for _, position := range r.points {
		r.owners = append(r.owners, ownerAt[position])
	}
	return r
}
