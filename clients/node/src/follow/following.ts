import { RingroadError } from '../errors'
import { readClocks } from '../moment'
import type { Plans } from '../plans'
import type { Obstacle } from '../rollcall/participant'
import { Participants } from '../rollcall/participants'
import type { Settings } from '../settings'
import { type AnswerConnection, AnswerWriter } from './answer-writer'
import { Answering } from './answering'
import { newIdentity, type ProducerIdentity } from './identity'
import { type Log, PlanFollower, type PlanTopicReader } from './plan-follower'

/** Node's clients have no max.block.ms, so this is Java's default. */
const MAX_BLOCK_MS = 60_000

/** What following needs from a Kafka client. */
export interface Client {
  readonly log: Log
  newReader(topic: string): PlanTopicReader
  newAnswerConnection(topic: string, identity: ProducerIdentity): AnswerConnection
}

/**
 * What a producer does about plans from a connect until the next disconnect. One that connects again is a new producer
 * to whoever calls, since it has said that it is closed.
 */
export class Following {
  readonly participants: Participants
  /** Resolves once the plans have been read to their end, or rejects with the reason why they cannot be. */
  readonly ready: Promise<void>
  private readonly follower: PlanFollower
  private readonly answering: Answering

  constructor(
    client: Client,
    private readonly settings: Settings,
    plans: Plans,
  ) {
    const { planTopic, failsOutOfTouch } = settings
    const identity = newIdentity(failsOutOfTouch)
    const answersTopic = `${planTopic}-answers`
    this.participants = new Participants(plans, failsOutOfTouch, MAX_BLOCK_MS, readClocks())
    this.follower = new PlanFollower(client.newReader(planTopic), planTopic, this.participants, client.log, () =>
      this.answering.wake(),
    )
    this.ready = this.follower.ready
    this.answering = new Answering(
      this.participants,
      () => new AnswerWriter(client.newAnswerConnection(answersTopic, identity), answersTopic, client.log),
    )
  }

  /** Returns whether a send has to wait for an obstacle, and throws if it has to fail. */
  waitsFor(obstacle: Obstacle | undefined): boolean {
    if (obstacle === 'fail') {
      throw new RingroadError(
        `This producer is out of touch with the plans in topic ${this.settings.planTopic}, and has ` +
          "ringroad.out.of.touch=fail. Check that topic's leader, and this producer's Read on it",
      )
    }
    return obstacle !== undefined
  }

  /** @param flushed settles when the producer's last requests have ended, which its last answers wait for */
  async close(flushed: Promise<unknown>): Promise<void> {
    await Promise.all([this.follower.close(), Promise.allSettled([flushed]).then(() => this.answering.close())])
  }
}
