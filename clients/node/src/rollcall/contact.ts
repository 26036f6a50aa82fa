import { age, type Moment } from '../moment'

/** This is less than the notice that a switch gets, so a producer that is in touch cannot have missed one. */
const IN_TOUCH_MS = 2_000

/** How recently a reader of the plans is known to have had them all, and whether its event loop has stood still since. */
export class Contact {
  private inTouchAt: Moment
  private lastAwake: Moment
  private wokeAt: Moment
  private wasRefused = false

  /** Starts as out of touch. */
  constructor(now: Moment) {
    this.lastAwake = this.wokeAt = now
    this.inTouchAt = { wall: 0, elapsed: now.elapsed - IN_TOUCH_MS - 1 }
  }

  get lastInTouch(): Moment {
    return this.inTouchAt
  }

  /** Notes that the plan topic has been read up to the end that a broker gave when it was asked. */
  inTouch(askedAt: Moment): void {
    this.inTouchAt = askedAt
    this.wasRefused = false
  }

  /** Notes that the plans cannot be read for a reason that waiting will not mend. */
  refused(): void {
    this.wasRefused = true
  }

  /** Is called several times a second, so that a longer gap shows that the event loop did not run. */
  awake(now: Moment): void {
    if (age(this.lastAwake, now) > IN_TOUCH_MS) {
      this.wokeAt = now
    }
    this.lastAwake = now
  }

  isOutOfTouch(now: Moment): boolean {
    return age(this.inTouchAt, now) > IN_TOUCH_MS
  }

  hasSleptSinceInTouch(): boolean {
    return age(this.inTouchAt, this.wokeAt) > 0
  }

  /** Returns whether there is still hope of getting in touch, for one who waits so long after losing it or waking. */
  isWorthWaiting(patienceMs: number, now: Moment): boolean {
    return !this.wasRefused && Math.min(age(this.inTouchAt, now) - IN_TOUCH_MS, age(this.wokeAt, now)) < patienceMs
  }
}
