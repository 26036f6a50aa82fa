/** The three layouts of docs/internals/mapping.md. */
import { murmur2 } from './hashes'

export const LAYOUTS = ['slots', 'vnodes', 'redis'] as const
export type Layout = (typeof LAYOUTS)[number]
export const SLOTS = 1 << 16
export const REDIS_SLOTS = 1 << 14

/** Gives the owner of a 32-bit position. */
export type Ring = (position: number) => number

/** Each is kept for good, since a process meets few partition counts. */
const rings = new Map<string, Ring>()

export function ringOf(layout: Layout, partitions: number, vnodes: number): Ring {
  const name = `${layout} ${partitions} ${vnodes}`
  const ring = rings.get(name) ?? (layout === 'vnodes' ? pointRing(partitions, vnodes) : slotRing(layout, partitions))
  rings.set(name, ring)
  return ring
}

/** Returns the index of the first number that is not below a given one, or else the length. */
export function firstAtLeast(sorted: Uint32Array, value: number): number {
  let low = 0
  let high = sorted.length
  while (low < high) {
    const middle = (low + high) >>> 1
    if (sorted[middle]! < value) {
      low = middle + 1
    } else {
      high = middle
    }
  }
  return low
}

export function slotTable(partitions: number, slots: number): Uint16Array {
  const owned = [Array.from({ length: slots }, (_, slot) => slot)]
  for (let count = 2; count <= partitions; count++) {
    const quota = Math.floor(slots / count)
    const extra = slots % count
    // While the quota stays, only those that lose their extra slot give.
    const [first, end] = quota === Math.floor(slots / (count - 1)) ? [extra, slots % (count - 1)] : [0, count - 1]
    const given = owned.slice(first, end).flatMap((own, i) => own.splice(first + i < extra ? quota + 1 : quota))
    owned.push(given.sort((a, b) => a - b))
  }
  const table = new Uint16Array(slots)
  owned.forEach((own, partition) => own.forEach((slot) => (table[slot] = partition)))
  return table
}

function slotRing(layout: Layout, partitions: number): Ring {
  const [slots, shift] = layout === 'redis' ? [REDIS_SLOTS, 18] : [SLOTS, 16]
  const table = slotTable(partitions, slots)
  return (position) => table[position >>> shift]!
}

function pointRing(partitions: number, vnodes: number): Ring {
  const ownerAt = new Map<number, number>()
  // The name that sorts first comes last, and so wins a collision.
  const names = Array.from({ length: partitions }, (_, partition) => String(partition))
  for (const name of names.sort().reverse()) {
    for (let point = 0; point < vnodes; point++) {
      ownerAt.set(murmur2(Buffer.from(`${name}#${point}`)), Number(name))
    }
  }
  const points = Uint32Array.from(ownerAt.keys()).sort()
  const owners = Uint16Array.from(points, (point) => ownerAt.get(point)!)
  return (position) => owners[firstAtLeast(points, position) % points.length]!
}
