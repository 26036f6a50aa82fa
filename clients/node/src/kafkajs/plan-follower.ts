import { setTimeout as pause } from 'node:timers/promises'

import type { Kafka, Logger } from 'kafkajs'

import { messageOf, RingroadError } from '../errors'
import { readClocks } from '../moment'
import type { Participants } from '../rollcall/participants'
import { PlanTopicReader } from './plan-topic-reader'

/** KafkaJS logs each request that fails, so they are not made often. */
const BACKOFF_MS = 500
const NON_RETRIABLE_ERRORS = new Map([
  ['UNKNOWN_TOPIC_OR_PARTITION', "it does not exist. Run 'ringroad topics manage' first, or check ringroad.plan.topic"],
  ['TOPIC_AUTHORIZATION_FAILED', 'this producer needs Describe and Read on it'],
])

/** Keeps plans and roll calls up to date until it is closed, and keeps what it knows through any outage. */
export class PlanFollower {
  /** Resolves once the plans have been read to their end, or rejects with the reason why they cannot be. */
  readonly ready: Promise<void>
  private readonly reader: PlanTopicReader
  private readonly done: Promise<void>
  private offset = -1
  private closed = false

  constructor(
    kafka: Kafka,
    private readonly topic: string,
    private readonly participants: Participants,
    private readonly logger: Logger,
    private readonly onRecords: () => void,
  ) {
    this.reader = new PlanTopicReader(kafka, topic)
    this.ready = this.start()
    this.done = this.ready.then(() => this.follow()).catch(() => undefined)
  }

  async close(): Promise<void> {
    this.closed = true
    await this.done
    await this.reader.close()
  }

  private async start(): Promise<void> {
    const deadline = performance.now() + this.participants.maxBlockMs
    for (;;) {
      try {
        return await this.readAnew()
      } catch (e) {
        if (nonRetriableReason(e) !== undefined || performance.now() > deadline || this.closed) {
          throw new RingroadError(this.cannotRead(e), { cause: e })
        }
        await pause(BACKOFF_MS)
      }
    }
  }

  private async follow(): Promise<void> {
    let failures = 0
    while (!this.closed) {
      try {
        if (failures > 0) {
          await this.readAnew()
        } else {
          await this.read()
          await this.catchUp()
        }
        if (failures > 1) {
          this.logger.info(`The plans in topic ${this.topic} are being followed`)
        }
        failures = 0
      } catch (e) {
        // A leader that moves is no news, so one failure goes unreported.
        if (++failures > 1 && nonRetriableReason(e) !== undefined) {
          this.participants.contact.refused()
        }
        if (failures === 2) {
          const outcome = this.participants.failsOutOfTouch
            ? 'Until it can, the producer fails its sends to topics that have a plan'
            : 'The producer keeps the plans that it knows, and would miss a resize'
          this.logger.warn(`${this.cannotRead(e)}. ${outcome}`)
        }
        await pause(failures > 1 ? BACKOFF_MS : 0)
      }
    }
  }

  /** The topic may have been made again, and reading it anew changes no plan if it was not. */
  private async readAnew(): Promise<void> {
    this.offset = await this.reader.start()
    this.participants.plans.restart()
    await this.catchUp()
  }

  /** Reads up to the end that a broker gives, which shows that the producer was in touch when it asked. */
  private async catchUp(): Promise<void> {
    const askedAt = readClocks()
    const end = await this.reader.end()
    while (this.offset < end) {
      if (!(await this.read())) {
        throw new Error('its leader sends nothing')
      }
    }
    const reason = this.participants.plans.unusableReason()
    if (reason !== undefined) {
      throw new RingroadError(reason)
    }
    this.participants.contact.inTouch(askedAt)
  }

  /** Returns whether it got any further. */
  private async read(): Promise<boolean> {
    const { records, next } = await this.reader.read(this.offset)
    for (const { key, value, timestamp } of records) {
      this.participants.accept(key, value, Number(timestamp), readClocks())
    }
    if (records.length > 0) {
      this.onRecords()
    }
    const advanced = next > this.offset
    this.offset = next
    return advanced
  }

  private cannotRead(error: unknown): string {
    return `Cannot read the plans in topic ${this.topic}: ${nonRetriableReason(error) ?? messageOf(error)}`
  }
}

/** Returns the reason, if an error is one with which waiting would not help. */
function nonRetriableReason(error: unknown): string | undefined {
  if (!(error instanceof Error)) {
    return undefined
  }
  if (error instanceof RingroadError || error.name === 'KafkaJSSASLAuthenticationError') {
    return error.message
  }
  return NON_RETRIABLE_ERRORS.get(String(Reflect.get(error, 'type'))) ?? nonRetriableReason(error.cause)
}
