import { messageOf, RingroadError } from './errors'
import { Placer } from './mapping'
import type { PlanText } from './plan-text'

interface Placers {
  now: Placer
  next?: { placer: Placer; switchDelayMs: number }
}

/** The placer that one plan puts in force for a topic, now and from its switch on. It is parsed only if it is used. */
export class Schedule {
  private readonly receivedAt = performance.now()
  private placers?: Placers

  constructor(
    private readonly topic: string,
    private readonly text: PlanText,
    private readonly timestamp: number,
  ) {}

  /** Returns the placer for a record that is sent now. */
  placer(): Placer {
    const { now, next } = this.read()
    // The second clock keeps one that is far behind from holding up the change.
    if (next && Math.max(Date.now() - this.timestamp, performance.now() - this.receivedAt) >= next.switchDelayMs) {
      this.placers = { now: next.placer }
      return next.placer
    }
    return now
  }

  /** Returns how many partitions the plan uses, now or after its switch. */
  partitionsNeeded(): number {
    const { now, next } = this.read()
    return Math.max(now.mapping.active, next?.placer.mapping.active ?? 0)
  }

  private read(): Placers {
    try {
      return (this.placers ??= this.parse())
    } catch (e) {
      throw new RingroadError(`The plan of topic ${this.topic} cannot be followed: ${messageOf(e)}`)
    }
  }

  private parse(): Placers {
    const reason = this.text.tooNew()
    if (reason !== undefined) {
      throw new RangeError(reason)
    }
    const now = new Placer(this.text.mapping('now'))
    const switchDelayMs = this.text.switchDelayMs()
    return switchDelayMs === undefined
      ? { now }
      : { now, next: { placer: new Placer(this.text.mapping('next')), switchDelayMs } }
  }
}
