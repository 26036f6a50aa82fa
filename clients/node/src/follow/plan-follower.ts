import { setTimeout as pause } from 'node:timers/promises'

import { messageOf, RingroadError } from '../errors'
import { readClocks } from '../moment'
import type { Participants } from '../rollcall/participants'

/** KafkaJS logs each request that fails, so they are not made often. */
const BACKOFF_MS = 500

export const MISSING =
  "it does not exist. Run 'ringroad topics manage' first, " +
  "or 'ringroad topics restore' if it was deleted, or check ringroad.plan.topic"
export const DENIED = 'this producer needs Describe and Read on it'

export interface Log {
  info(line: string): void
  warn(line: string): void
}

export interface Fetched {
  records: { key: Buffer | null; value: Buffer | null; timestamp: number | string }[]
  /** The offset for the next fetch. */
  next: number
}

/** One client's way to read partition 0 of the plan topic. It joins no group. */
export interface PlanTopicReader {
  /** Refreshes its metadata, and returns the first offset. */
  start(): Promise<number>
  /** Returns the offset past the last. A fetch gives that too, but from a new leader it may be out of date. */
  end(): Promise<number>
  /** Waits briefly for records from an offset on. If there are some, it gets further. */
  read(offset: number): Promise<Fetched>
  /** Returns the reason, if one of its errors is such that waiting would not help. */
  nonRetriableReason(error: unknown): string | undefined
  close(): Promise<void>
}

/** Keeps plans and roll calls up to date until it is closed, and keeps what it knows through any outage. */
export class PlanFollower {
  /** Resolves once the plans have been read to their end, or rejects with the reason why they cannot be. */
  readonly ready: Promise<void>
  private readonly done: Promise<void>
  private offset = -1
  private closed = false

  constructor(
    private readonly reader: PlanTopicReader,
    private readonly topic: string,
    private readonly participants: Participants,
    private readonly log: Log,
    private readonly onRecords: () => void,
  ) {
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
        if (this.nonRetriableReason(e) !== undefined || performance.now() > deadline || this.closed) {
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
          this.log.info(`The plans in topic ${this.topic} are being followed`)
        }
        failures = 0
      } catch (e) {
        // A leader that moves is no news, so one failure goes unreported.
        if (++failures > 1 && this.nonRetriableReason(e) !== undefined) {
          this.participants.contact.refused()
        }
        if (failures === 2) {
          const outcome = this.participants.failsOutOfTouch
            ? 'Until it can, the producer fails its sends to topics that have a plan'
            : 'The producer keeps the plans that it knows, and would miss a resize'
          this.log.warn(`${this.cannotRead(e)}. ${outcome}`)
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
    return `Cannot read the plans in topic ${this.topic}: ${this.nonRetriableReason(error) ?? messageOf(error)}`
  }

  private nonRetriableReason(error: unknown): string | undefined {
    return error instanceof RingroadError ? error.message : this.reader.nonRetriableReason(error)
  }
}
