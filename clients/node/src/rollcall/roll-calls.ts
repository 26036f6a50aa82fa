import { age, type Moment } from '../moment'
import { PlanText } from '../plan-text'

const KEY_PREFIX = 'roll-call-'
const LONGEST_MS = 3_600_000
const MOST_OPEN = 16
/** A command that dies leaves no tombstone. Producers that start later go by its timestamp, with this much doubt in their clocks. */
const CLOCK_ERROR_MS = 600_000
const NONE: readonly RollCall[] = []

export interface RollCall {
  readonly id: string
  readonly round: number
  readonly topics: readonly string[]
  readonly readAt: Moment
  readonly lastsMs: number
}

/** The roll calls that are open in a plan topic. */
export class RollCalls {
  private readonly open = new Map<string, RollCall>()

  /** Takes any record of the plan topic. */
  accept(key: Buffer | null, value: Buffer | null, timestamp: number, now: Moment): void {
    const id = key?.toString('latin1')
    if (!id?.startsWith(KEY_PREFIX)) {
      return
    }
    if (value === null) {
      this.open.delete(id)
      return
    }
    const text = new PlanText(value, 'ringroad-roll-call')
    const round = text.number('round')
    const lasts = text.number('lasts')
    if (text.version !== 1 || round === undefined || lasts === undefined) {
      return
    }
    const lastsMs = Math.min(lasts, LONGEST_MS)
    if (now.wall - timestamp <= lastsMs + CLOCK_ERROR_MS && (this.open.has(id) || this.open.size < MOST_OPEN)) {
      this.open.set(id, { id, round, topics: text.words('topics'), readAt: now, lastsMs })
    }
  }

  /** Ends those whose command has not been heard of for as long as it said. */
  expire(now: Moment): void {
    for (const { id, readAt, lastsMs } of this.open.values()) {
      if (age(readAt, now) > lastsMs) {
        this.open.delete(id)
      }
    }
  }

  of(topic: string): readonly RollCall[] {
    return this.open.size === 0 ? NONE : [...this.open.values()].filter(({ topics }) => topics.includes(topic))
  }
}
