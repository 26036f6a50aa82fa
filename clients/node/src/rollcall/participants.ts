import { age, type Moment } from '../moment'
import type { Plans } from '../plans'
import { Contact } from './contact'
import { Participant, type ProducerState } from './participant'
import { RollCalls } from './roll-calls'

/** How a producer stands with one topic. */
export interface TopicMetrics {
  /** The revision of the topic's plan that the producer follows, or 0 if it has none. */
  readonly planRevision: number
  /** The time since the producer was last known to have all the plans. */
  readonly lastInTouchSecondsAgo: number
  /** The records with a key that the producer has placed by the topic's plan. */
  readonly recordsPlacedTotal: number
}

/**
 * A producer's side of "Roll calls and answers" in docs/internals/formats.md, for all its topics, from when it connects until it is
 * closed. Nothing here waits, reads a clock or talks to Kafka.
 */
export class Participants implements ProducerState {
  readonly rollCalls = new RollCalls()
  readonly contact: Contact
  private readonly byTopic = new Map<string, Participant>()

  constructor(
    readonly plans: Plans,
    readonly failsOutOfTouch: boolean,
    readonly maxBlockMs: number,
    now: Moment,
  ) {
    this.contact = new Contact(now)
  }

  /** Takes the next record of the plan topic. */
  accept(key: Buffer | null, value: Buffer | null, timestamp: number, now: Moment): void {
    this.plans.acceptAt(key, value, timestamp, { readAt: now, lastInTouch: this.contact.lastInTouch })
    this.rollCalls.accept(key, value, timestamp, now)
  }

  /** From the first use on, the producer answers calls for the topic. */
  of(topic: string): Participant {
    let participant = this.byTopic.get(topic)
    if (participant === undefined) {
      participant = new Participant(topic, this)
      this.byTopic.set(topic, participant)
    }
    return participant
  }

  /** Ends the roll calls that have run out, and returns the answers that have become due. */
  answers(closing: boolean, now: Moment): string[] {
    this.rollCalls.expire(now)
    return [...this.byTopic.values()].flatMap((participant) => participant.answers(closing, now))
  }

  areCalled(): boolean {
    return [...this.byTopic.values()].some((participant) => participant.isCalled())
  }

  metrics(now: Moment): Map<string, TopicMetrics> {
    const lastInTouchSecondsAgo = age(this.contact.lastInTouch, now) / 1_000
    return new Map(
      Array.from(this.byTopic, ([topic, { placed }]) => [
        topic,
        { planRevision: this.plans.revision(topic), lastInTouchSecondsAgo, recordsPlacedTotal: placed },
      ]),
    )
  }
}
