import { RingroadError } from './errors'
import type { Key } from './mapping'
import { readClocks } from './moment'
import { PlanText } from './plan-text'
import { type Reading, Schedule } from './schedule'

const HEADER = Buffer.from('header')

/**
 * The plan in force for each topic, for a client that this package has no adapter for. Give it every record of
 * partition 0 of the plan topic, up to the end before the first send, and then each new one within a second.
 */
export class Plans {
  #header?: PlanText
  readonly #byTopic = new Map<string, { log?: string; revision: number; schedule: Schedule }>()

  /** Each start of the plan topic's name that a mirror could have put there. */
  readonly #prefixes: string[]

  /** @param planTopic the topic's name, by which it notices a mirror's copy */
  constructor(planTopic = '') {
    this.#prefixes = [...planTopic.matchAll(/(?<=.)[._-](?=.)/g)].map(({ index }) => planTopic.slice(0, index + 1))
  }

  /** Takes the next record of the plan topic. */
  accept(key: Uint8Array | null, value: Uint8Array | null, timestampMs: number): void {
    this.acceptAt(key, value, timestampMs, { readAt: readClocks() })
  }

  /** @internal */
  acceptAt(key: Uint8Array | null, value: Uint8Array | null, timestampMs: number, reading: Reading): void {
    const text = value && new PlanText(value)
    if (!text?.version) {
      return
    }
    if (key && HEADER.equals(key)) {
      this.#header = text
      return
    }
    const [log = ''] = text.words('log')
    for (const [topic, revision] of text.revisions()) {
      const known = this.#byTopic.get(topic)
      if (known?.log !== log || known.revision < revision) {
        const schedule = new Schedule(topic, text, timestampMs, reading, known?.schedule.change)
        this.#byTopic.set(topic, { log, revision, schedule })
        this.#standInForCopiesOf(topic, reading)
      }
    }
  }

  /** A mirror leaves the names inside the plans as they are, so a topic's copy gets a plan that fails its sends. */
  #standInForCopiesOf(topic: string, reading: Reading): void {
    for (const prefix of this.#prefixes.filter((prefix) => !this.#byTopic.has(prefix + topic))) {
      const text = new PlanText(Buffer.from(`ringroad 1\nmirrored ${prefix}\n`))
      this.#byTopic.set(prefix + topic, { revision: 0, schedule: new Schedule(prefix + topic, text, 0, reading) })
    }
  }

  /** Returns the partition for a record that is sent now, or undefined if the topic has no plan. */
  partition(topic: string, key: Key): number | undefined {
    const reason = this.unusableReason()
    if (reason !== undefined) {
      throw new RingroadError(`Cannot use the plan topic: ${reason}`)
    }
    return this.schedule(topic)?.placer().partition(key)
  }

  /** @internal */
  schedule(topic: string): Schedule | undefined {
    return this.#byTopic.get(topic)?.schedule
  }

  /** @internal Returns 0 for a topic that has no plan. */
  revision(topic: string): number {
    return this.#byTopic.get(topic)?.revision ?? 0
  }

  /** @internal Prepares to read what may be another topic from its start. The plans stay until others replace them. */
  restart(): void {
    this.#header = undefined
  }

  /** @internal Says why a topic that has no plan here cannot be taken to have none. */
  unusableReason(): string | undefined {
    return this.#header
      ? this.#header.tooNew()
      : "it has no header record, so it was not made by 'ringroad topics manage'. " +
          'If it was deleted and made again, its plans are lost'
  }
}
