import { setTimeout as pause } from 'node:timers/promises'

import type { MessageHeader, Producer } from '@confluentinc/kafka-javascript'

import { RingroadError } from '../errors'
import type { Following } from '../follow/following'
import { MissingPartitions } from '../follow/missing-partitions'
import { readClocks } from '../moment'
import type { ProducerTopics } from '../producer-topics'
import type { Settings } from '../settings'
import { partitionCount } from './own-client'

const PLACING_BACKOFF_MS = 5
const METADATA_BACKOFF_MS = 100
const METADATA_WAIT_MS = 30_000
/** A partition count that is older is asked for again, while the messages go on. */
const COUNT_MAX_AGE_MS = 10_000
/** librdkafka cannot be told which broker to ask, so it is asked several times, which outlasts one broker's lag. */
const ASKING_DELAYS_MS = [0, 250, 500, 750, 1_000]

/** The arguments of the inner producer's `produce`. A partition of -1 and a timestamp of 0 leave those to the client. */
type Produced = [
  topic: string,
  partition: number | undefined,
  value: Buffer | null,
  key: Buffer | string | null,
  timestamp: number,
  outcome: { reject(error: unknown): void },
  headers?: MessageHeader[],
]

/**
 * Takes the place of the inner producer's `produce`, which gets each message once it is serialized. It gives the message its
 * partition, and holds it and all later ones for as long as it must wait.
 */
export class RecordQueue {
  private readonly produce: (...message: Produced) => unknown
  private readonly missing: MissingPartitions
  private readonly counts = new Map<string, { count: number; askedAt: number }>()
  private waiting = 0
  private last = Promise.resolve()
  /** Messages wait until the plans have first been read. */
  private ready: boolean

  constructor(
    private readonly inner: Producer,
    private readonly settings: Settings,
    private readonly topics: ProducerTopics,
    private readonly following: Following | undefined,
  ) {
    this.produce = inner.produce.bind(inner)
    inner.produce = (...message) => this.add(message as Produced)
    this.missing = new MissingPartitions(topics.plans, (topic) =>
      ASKING_DELAYS_MS.map((delay) => pause(delay, undefined, { ref: false }).then(() => this.refresh(topic))),
    )
    this.ready = following === undefined
    following?.ready.then(
      () => (this.ready = true),
      () => undefined,
    )
  }

  /** Resolves once the client has all the messages so far, or they have failed. */
  handedOver(): Promise<void> {
    return this.last
  }

  private add(message: Produced): void {
    if (!this.ready) {
      throw new RingroadError('The producer has not read its plans yet; await its connect() first')
    }
    if (this.waiting > 0 || this.tryToHandOver(message) !== 'done') {
      const deadline = performance.now() + METADATA_WAIT_MS
      this.waiting++
      this.last = this.last
        .then(() => this.handOver(message, deadline))
        .catch((e: unknown) => message[5].reject(e))
        .finally(() => this.waiting--)
    }
  }

  private async handOver(message: Produced, firstDeadline: number): Promise<void> {
    const [topic] = message
    let deadline = firstDeadline
    let tries = 0
    for (let need = this.tryToHandOver(message); need !== 'done'; need = this.tryToHandOver(message)) {
      if (need === 'plans') {
        await pause(PLACING_BACKOFF_MS)
        deadline = performance.now() + METADATA_WAIT_MS
      } else if (tries > 0 && performance.now() > deadline) {
        throw new RingroadError(`The brokers do not show the partitions of topic ${topic}; check that it exists`)
      } else {
        await pause(tries > 0 ? METADATA_BACKOFF_MS : 0)
        await (tries++ > 0 && this.topics.plans.schedule(topic) ? this.missing.ask(topic) : this.refresh(topic))
      }
    }
  }

  /** Hands a message to the client, or else returns what it waits for. */
  private tryToHandOver([topic, named, value, key, timestamp, ...rest]: Produced): 'done' | 'plans' | 'metadata' {
    const now = readClocks()
    const participant = this.following?.participants.of(topic)
    const namesPartition = named !== undefined && named >= 0
    if (!namesPartition && this.following?.waitsFor(participant?.obstacle(key, now))) {
      return 'plans'
    }
    const schedule = this.topics.plans.schedule(topic)
    if (namesPartition || (schedule === undefined && !this.settings.places(topic))) {
      this.produce(topic, named ?? -1, value, key, timestamp, ...rest)
      return 'done'
    }
    const planned = schedule?.placer(now)
    const count = this.count(topic, now.elapsed)
    const placer = count > 0 ? (planned ?? this.topics.placer(topic, count)) : undefined
    if (placer === undefined) {
      return 'metadata'
    }
    if (key !== null && count < placer.mapping.active && placer.partition(key) >= count) {
      if (this.missing.areKnownToBeGone(topic)) {
        this.missing.throwIfGone(topic)
      }
      return 'metadata'
    }
    const partition =
      key === null
        ? Math.floor(Math.random() * Math.min(count, placer.mapping.active))
        : (participant?.place(key, value, now) ?? placer.partition(key))
    this.produce(topic, partition, value, key, timestamp || now.wall, ...rest)
    return 'done'
  }

  private count(topic: string, now: number): number {
    const known = this.counts.get(topic)
    if (known && now - known.askedAt > COUNT_MAX_AGE_MS) {
      known.askedAt = now
      void this.refresh(topic)
    }
    return known?.count ?? 0
  }

  /** Asking through the producer also tells librdkafka of new partitions, which it would otherwise fail. */
  private async refresh(topic: string): Promise<number> {
    const count = await partitionCount(this.inner, topic).catch(() => 0)
    if (count > 0) {
      this.counts.set(topic, { count, askedAt: readClocks().elapsed })
    }
    return count
  }
}
