import { RingroadError } from '../errors'
import { age, type Moment } from '../moment'
import type { Plans } from '../plans'
import type { Schedule } from '../schedule'
import type { Contact } from './contact'
import { fingerprintOf, type Serialized } from './fingerprints'
import { Notes } from './notes'
import type { RollCalls } from './roll-calls'

/** A producer that may hardly block would otherwise never catch up, and would place records by a plan of any age. */
const LEAST_PATIENCE_TO_KEEP_MS = 15_000
const NOTICE_OF_A_SWITCH_MS = 3_000

/** Why a record cannot be placed now: it is to be offered again in a moment, or to fail. */
export type Obstacle = 'wait' | 'fail'

/** What all of a producer's topics share. */
export interface ProducerState {
  readonly plans: Plans
  readonly rollCalls: RollCalls
  readonly contact: Contact
  readonly failsOutOfTouch: boolean
  readonly maxBlockMs: number
}

interface Call {
  readonly id: string
  answeredRound: number
  /** A change has none until it is announced. */
  notes?: Notes
}

/**
 * One producer's part in one topic: it decides whether a record may be placed now and where, and notes what it placed
 * for whoever calls.
 *
 * Asking for an obstacle is apart from placing, so that a batch is placed whole or not at all. Otherwise its first records
 * would keep the partitions of an old plan while its last waited for a new one.
 */
export class Participant {
  /** A change that was announced before this producer first used the topic, so that nobody expects to hear from it. */
  private readonly announcedBeforeFirstUse?: string
  private rollCalls = new Map<string, Required<Call>>()
  private change?: Call
  private lastPlacedAt?: Moment
  private placedCount = 0

  constructor(
    private readonly topic: string,
    private readonly producer: ProducerState,
  ) {
    const change = this.schedule()?.change
    this.announcedBeforeFirstUse = change?.announcedAfter && change.id
  }

  /** How many records it has placed by the plan. */
  get placed(): number {
    return this.placedCount
  }

  /** Says what keeps a record from being placed at a moment, if anything does. */
  obstacle(key: Serialized | null, now: Moment): Obstacle | undefined {
    const schedule = this.schedule()
    const outOfTouch = this.producer.contact.isOutOfTouch(now) ? this.obstacleOutOfTouch(schedule, now) : undefined
    return outOfTouch ?? (schedule && key !== null && this.awaitsSwitch(schedule, key, now) ? 'wait' : undefined)
  }

  /** Returns the partition of a record that has no obstacle at that moment, or undefined if its topic has no plan. */
  place(key: Serialized, value: Serialized | null, now: Moment): number | undefined {
    const schedule = this.schedule()
    if (schedule === undefined) {
      return undefined
    }
    const partition = schedule.placer(now).partition(key)
    let fingerprint: number | undefined
    if (schedule.change?.announcedAfter) {
      const notes = this.changeNotes(schedule.change.id, schedule.change.announcedAfter)
      if (schedule.isAboutToMove(key, now)) {
        notes.keep((fingerprint = fingerprintOf(key, value)), now)
      }
    }
    for (const { id } of this.producer.rollCalls.of(this.topic)) {
      this.rollCall(id).notes.sample((fingerprint ??= fingerprintOf(key, value)))
    }
    this.placedCount++
    this.lastPlacedAt = now
    return partition
  }

  /** Returns the answers that have become due, without the lines that say who the producer is. */
  answers(closing: boolean, now: Moment): string[] {
    return [...this.rollCallAnswers(closing, now), ...this.changeAnswers(closing, now)]
  }

  /** Returns whether a roll call or a change is open. */
  isCalled(): boolean {
    return this.schedule()?.change !== undefined || this.producer.rollCalls.of(this.topic).length > 0
  }

  private schedule(): Schedule | undefined {
    return this.producer.plans.schedule(this.topic)
  }

  private obstacleOutOfTouch(schedule: Schedule | undefined, now: Moment): Obstacle | undefined {
    const { contact, failsOutOfTouch, maxBlockMs } = this.producer
    // A send may be the first thing to run after the process has slept.
    contact.awake(now)
    const mustFail = failsOutOfTouch && schedule !== undefined
    const awaitsAnnouncement = schedule?.change !== undefined && schedule.change.announcedAfter === undefined
    const patienceMs = failsOutOfTouch ? maxBlockMs : Math.max(maxBlockMs, LEAST_PATIENCE_TO_KEEP_MS)
    if ((mustFail || awaitsAnnouncement || contact.hasSleptSinceInTouch()) && contact.isWorthWaiting(patienceMs, now)) {
      return 'wait'
    }
    return mustFail ? 'fail' : undefined
  }

  /** Returns whether a key may no longer go the old way, and not yet the new one. */
  private awaitsSwitch(schedule: Schedule, key: Serialized, now: Moment): boolean {
    const { change } = schedule
    return (
      change?.announcedAfter !== undefined &&
      (change.id === this.announcedBeforeFirstUse || age(change.announcedAfter, now) >= schedule.switchDelayMs()) &&
      schedule.isAboutToMove(key, now)
    )
  }

  private rollCallAnswers(closing: boolean, now: Moment): string[] {
    const due: string[] = []
    const stillOpen = new Map<string, Required<Call>>()
    for (const { id, round } of this.producer.rollCalls.of(this.topic)) {
      const call = this.rollCall(id)
      stillOpen.set(id, call)
      if (closing || round > call.answeredRound) {
        call.answeredRound = round
        due.push(call.notes.answer(round, closing, now))
      }
    }
    this.rollCalls = stillOpen
    return due
  }

  private changeAnswers(closing: boolean, now: Moment): string[] {
    const schedule = this.schedule()
    if (schedule?.change === undefined) {
      this.change = undefined
      return []
    }
    const { id, announcedAfter } = schedule.change
    const call = this.changeCall(id)
    if (closing || (call.answeredRound < 1 && announcedAfter && hasSwitched(schedule, now))) {
      call.answeredRound = 1
      return [this.changeNotes(id, announcedAfter).answer(1, closing, now)]
    }
    if (call.answeredRound < 0) {
      call.answeredRound = 0
      return [new Notes(id, this.topic).answer(0, false, now)]
    }
    return []
  }

  private rollCall(id: string): Required<Call> {
    let call = this.rollCalls.get(id)
    if (call === undefined) {
      call = { id, answeredRound: -1, notes: new Notes(id, this.topic, this.lastPlacedAt) }
      this.rollCalls.set(id, call)
    }
    return call
  }

  private changeCall(id: string): Call {
    return this.change?.id === id ? this.change : (this.change = { id, answeredRound: -1 })
  }

  private changeNotes(id: string, announcedAfter: Moment | undefined): Notes {
    const last = this.lastPlacedAt
    // A producer that is closed while it is out of touch may have missed the announcement.
    const earliest = announcedAfter ?? this.producer.contact.lastInTouch
    const late = last && last.elapsed - earliest.elapsed >= NOTICE_OF_A_SWITCH_MS
    return (this.changeCall(id).notes ??= new Notes(id, this.topic, last, late))
  }
}

/** A plan that cannot be read fails the sends, and is never confirmed. */
function hasSwitched(schedule: Schedule, now: Moment): boolean {
  try {
    return !schedule.isSwitchPending(now)
  } catch (e) {
    if (e instanceof RingroadError) {
      return false
    }
    throw e
  }
}
