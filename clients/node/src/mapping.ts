/** Where a topic's keys go: docs/internals/mapping.md, and the slot overrides of docs/internals/formats.md. */
import { ADOPTED, crc16, type Hash, murmur2 } from './hashes'
import { firstAtLeast, type Layout, REDIS_SLOTS, type Ring, ringOf, SLOTS } from './ring'

export const MAX_PARTITIONS = 1 << 14
const MAX_POINTS = 1 << 23

/** A serialized key. A string stands for its UTF-8. */
export type Key = Uint8Array | string

/** Sends one partition's keys within a range of slots to another. */
export interface SlotOverride {
  readonly from: number
  readonly firstSlot: number
  readonly lastSlot: number
  readonly to: number
}

export interface Mapping {
  readonly layout: Layout
  readonly vnodes: number
  readonly ring: number
  readonly active: number
  readonly adoptedAt: number
  readonly adoptedHash: Hash
  readonly tags: boolean
  readonly skipSchemaId: boolean
  readonly overrides: readonly SlotOverride[]
}

/** Looks keys up under a mapping. */
export class Placer {
  private readonly ring: Ring
  private readonly activeRing: Ring
  private readonly lastCells: Uint32Array

  /** Throws a RangeError unless the mapping's parts fit together. */
  constructor(readonly mapping: Mapping) {
    const { layout, vnodes, ring, active, adoptedAt, overrides } = mapping
    if (active < 1 || active > ring || ring > MAX_PARTITIONS || adoptedAt > ring) {
      throw new RangeError(`its partition counts do not fit together, or are above ${MAX_PARTITIONS}`)
    }
    if (layout === 'vnodes' && (vnodes < 1 || vnodes * ring > MAX_POINTS)) {
      throw new RangeError(`a ring takes 1 to ${MAX_POINTS} points`)
    }
    let last = -1
    this.lastCells = Uint32Array.from(overrides, ({ from, firstSlot, lastSlot, to }) => {
      if (cellId(from, firstSlot) <= last || firstSlot > lastSlot || lastSlot >= SLOTS || Math.max(from, to) >= ring) {
        throw new RangeError('one of its slot overrides is out of order or out of range')
      }
      last = cellId(from, lastSlot)
      return last
    })
    this.ring = ringOf(layout, ring, vnodes)
    this.activeRing = ringOf(layout, active, vnodes)
  }

  partition(key: Key): number {
    const { active, adoptedAt, adoptedHash, overrides } = this.mapping
    const bytes = Buffer.isBuffer(key) ? key : Buffer.from(key)
    const position = this.position(bytes)
    const slot = position >>> 16
    let owner = this.ring(position)
    if (owner < adoptedAt) {
      owner = ADOPTED[adoptedHash](bytes) % adoptedAt
    }
    const next = overrides[firstAtLeast(this.lastCells, cellId(owner, slot))]
    if (next?.from === owner && next.firstSlot <= slot) {
      owner = next.to
    }
    return owner < active ? owner : this.activeRing(slot * SLOTS)
  }

  toString(): string {
    const { layout, active, adoptedAt, adoptedHash, overrides } = this.mapping
    const adopted = adoptedAt > 0 ? `, adopted from ${adoptedHash} at ${adoptedAt}` : ''
    const more = overrides.length > 0 ? `, with ${overrides.length} slot overrides` : ''
    return `layout ${layout} on ${active} partitions${adopted}${more}`
  }

  private position(key: Buffer): number {
    const { layout, tags, skipSchemaId } = this.mapping
    const rest = skipSchemaId ? pastSchemaId(key) : key
    return layout === 'redis' ? (crc16(tag(rest)) % REDIS_SLOTS) * 2 ** 18 : murmur2(tags ? tag(rest) : rest)
  }
}

/** Packs a partition, before any slot override, and a slot into one number that sorts by both. */
function cellId(partition: number, slot: number): number {
  return partition * SLOTS + slot
}

function pastSchemaId(key: Buffer): Buffer {
  if (key.length >= 5 && key[0] === 0) {
    return key.subarray(5)
  }
  return key.length >= 17 && key[0] === 1 ? key.subarray(17) : key
}

function tag(key: Buffer): Buffer {
  const start = key.indexOf('{') + 1
  const end = key.indexOf('}', start)
  return start > 0 && end > start ? key.subarray(start, end) : key
}
