/**
 * A reading of both of a producer's clocks, in whole milliseconds. One may stand still while a machine is suspended, and
 * the other may be set back.
 */
export interface Moment {
  readonly wall: number
  readonly elapsed: number
}

export function readClocks(): Moment {
  return { wall: Date.now(), elapsed: Math.floor(performance.now()) }
}

/** Returns the milliseconds from one moment to another, by the clock that says more. */
export function age(moment: Moment, now: Moment): number {
  return Math.max(now.wall - moment.wall, now.elapsed - moment.elapsed)
}
