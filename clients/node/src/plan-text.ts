/** A record of the plan topic, as docs/internals/formats.md spells it. */
import { HASHES } from './hashes'
import type { SlotOverride, Mapping } from './mapping'
import { LAYOUTS } from './ring'

const VERSION = 1
const NUMBER = /^[0-9]{1,9}$/
const TRUTHS = ['true', 'false']

/** Lines of words, each line named by its first. What cannot be read throws a RangeError. */
export class PlanText {
  /** 0 for a record that does not have the expected first line. */
  readonly version: number
  private readonly lines: string[][]

  constructor(value: Uint8Array, firstLine = 'ringroad') {
    const text = Buffer.from(value).toString('latin1')
    this.lines = text.split('\n').map((line) => line.split(' '))
    this.version = this.lines[0]?.[0] === firstLine ? (this.number(firstLine) ?? 0) : 0
  }

  tooNew(): string | undefined {
    return this.version > VERSION
      ? `it has format version ${this.version}, and this Ringroad reads up to ${VERSION}; upgrade Ringroad`
      : undefined
  }

  words(name: string): string[] {
    return this.lines.find((line) => line[0] === name)?.slice(1) ?? []
  }

  /** Returns the first word of a line, if that is a number. */
  number(name: string): number | undefined {
    const [word = ''] = this.words(name)
    return NUMBER.test(word) ? Number(word) : undefined
  }

  revisions(): Map<string, number> {
    const topics = new Map<string, number>()
    for (const [name, topic = '', revision = ''] of this.lines) {
      if (name === 'topic' && NUMBER.test(revision) && !topics.has(topic)) {
        topics.set(topic, Number(revision))
      }
    }
    return topics
  }

  /** Returns the milliseconds from the record's timestamp to its switch, if it announces one. */
  switchDelayMs(): number | undefined {
    const [millis] = this.words('switch')
    return millis === undefined ? undefined : number(millis)
  }

  mapping(name: string): Mapping {
    const [layout, vnodes, ring, active, adoptedAt, hash, tags, skips, ...overrides] = this.words(name)
    if (skips === undefined) {
      throw new RangeError(`its line '${name}' is missing or cut short`)
    }
    return {
      layout: oneOf(layout, LAYOUTS),
      vnodes: number(vnodes),
      ring: number(ring),
      active: number(active),
      adoptedAt: number(adoptedAt),
      adoptedHash: oneOf(hash, HASHES),
      tags: oneOf(tags, TRUTHS) === 'true',
      skipSchemaId: oneOf(skips, TRUTHS) === 'true',
      overrides: overrides.map(slotOverride),
    }
  }
}

function slotOverride(word: string): SlotOverride {
  const [from, firstSlot, lastSlot, to, more] = word.split(/[:-]/)
  if (to === undefined || more !== undefined) {
    throw new RangeError('one of its slot overrides is not four numbers')
  }
  return { from: number(from), firstSlot: number(firstSlot), lastSlot: number(lastSlot), to: number(to) }
}

function number(word = ''): number {
  if (!NUMBER.test(word)) {
    throw new RangeError('it has a word where a number belongs')
  }
  return Number(word)
}

function oneOf<T extends string>(word: string | undefined, choices: readonly T[]): T {
  const choice = choices.find((each) => each === word)
  if (choice === undefined) {
    throw new RangeError(`it has a word that is none of ${choices.join(', ')}`)
  }
  return choice
}
