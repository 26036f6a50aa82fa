import { messageOf, RingroadError } from './errors'
import { type Key, Placer } from './mapping'
import { age, type Moment, readClocks } from './moment'
import type { PlanText } from './plan-text'

/** How far a wall clock may be from an announcement's timestamp, as it is read, and still be trusted to time the switch. */
const CLOCKS_AGREE_MS = 250

interface Placers {
  now: Placer
  next?: { placer: Placer; switchDelayMs: number }
}

/** How a record of the plan topic reached its reader. */
export interface Reading {
  readonly readAt: Moment
  /** When the topic was last known to have nothing more. A reader that cannot tell takes no part in confirming changes. */
  readonly lastInTouch?: Moment
}

/** A change that producers confirm, as one revision of the plan has it. */
export interface Change {
  readonly id: string
  /** The earliest that its announcement can have been written, once it has been. */
  readonly announcedAfter?: Moment
}

/** The placer that one plan puts in force for a topic, now and from its switch on. It is parsed only if it is used. */
export class Schedule {
  readonly change?: Change
  /** The latest that the plan can have been written. Its switch is timed from this. */
  private readonly writtenBy: Moment
  private placers?: Placers

  /** @param before the change that was open in the topic's previous plan */
  constructor(
    private readonly topic: string,
    private readonly text: PlanText,
    timestamp: number,
    { readAt, lastInTouch }: Reading,
    before?: Change,
  ) {
    const [id, round = '0'] = text.words('confirm')
    const stamped = { wall: timestamp, elapsed: readAt.elapsed }
    if (!id || !lastInTouch) {
      this.writtenBy = stamped
      return
    }
    const clocksAgree = Math.abs(readAt.wall - timestamp) <= CLOCKS_AGREE_MS
    this.writtenBy = clocksAgree ? stamped : readAt
    let announcedAfter = before?.id === id ? before.announcedAfter : undefined
    if (text.words('switch').length > 0) {
      announcedAfter ??= clocksAgree ? stamped : lastInTouch
    } else if (round !== '0') {
      announcedAfter ??= lastInTouch
    }
    this.change = { id, announcedAfter }
  }

  /** Returns the placer for a record that is sent at a moment, or else now. Once made, the switch stands. */
  placer(at?: Moment): Placer {
    const { now, next } = this.read()
    if (next && age(this.writtenBy, at ?? readClocks()) >= next.switchDelayMs) {
      this.placers = { now: next.placer }
      return next.placer
    }
    return now
  }

  isSwitchPending(at: Moment): boolean {
    this.placer(at)
    return this.read().next !== undefined
  }

  /** Returns whether a switch that is still to come gives a key another partition. */
  isAboutToMove(key: Key, at: Moment): boolean {
    const placer = this.placer(at)
    const { next } = this.read()
    return next !== undefined && next.placer.partition(key) !== placer.partition(key)
  }

  /** Returns the notice that a switch gets, or 0 if none is to come. */
  switchDelayMs(): number {
    return this.read().next?.switchDelayMs ?? 0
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
    const [prefix] = this.text.words('mirrored')
    if (prefix) {
      throw new RangeError(
        `the plan topic is a mirror's copy. Run 'ringroad topics restore --prefix ${prefix}' on this cluster, ` +
          'and use the plan topic that it writes',
      )
    }
    const now = new Placer(this.text.mapping('now'))
    const switchDelayMs = this.text.switchDelayMs()
    return switchDelayMs === undefined
      ? { now }
      : { now, next: { placer: new Placer(this.text.mapping('next')), switchDelayMs } }
  }
}
