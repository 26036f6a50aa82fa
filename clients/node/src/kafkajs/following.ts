import type { Kafka, Logger, TopicMessages } from 'kafkajs'

import { RingroadError } from '../errors'
import { readClocks } from '../moment'
import type { Plans } from '../plans'
import { Participants } from '../rollcall/participants'
import type { Settings } from '../settings'
import { AnswerWriter } from './answer-writer'
import { Answering } from './answering'
import { placeBatch } from './batch'
import { newIdentity } from './identity'
import { PlanFollower } from './plan-follower'

/** KafkaJS has no max.block.ms, so this is Java's default. */
const MAX_BLOCK_MS = 60_000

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
    kafka: Kafka,
    private readonly settings: Settings,
    plans: Plans,
    logger: Logger,
  ) {
    const { planTopic, failsOutOfTouch } = settings
    const identity = newIdentity(failsOutOfTouch)
    this.participants = new Participants(plans, failsOutOfTouch, MAX_BLOCK_MS, readClocks())
    this.follower = new PlanFollower(kafka, planTopic, this.participants, logger, () => this.answering.wake())
    this.ready = this.follower.ready
    this.answering = new Answering(
      this.participants,
      () => new AnswerWriter(kafka, `${planTopic}-answers`, identity, logger),
    )
  }

  /** Places the messages that have a plan, or returns false if the batch has to wait. */
  place(batch: TopicMessages[]): boolean {
    const obstacle = placeBatch(batch, this.participants, readClocks())
    if (obstacle === 'fail') {
      throw new RingroadError(
        `This producer is out of touch with the plans in topic ${this.settings.planTopic}, and has ` +
          "ringroad.out.of.touch=fail. Check that topic's leader, and this producer's Read on it",
      )
    }
    return obstacle === undefined
  }

  /** @param flushed settles when the producer's last requests have ended, which its last answers wait for */
  async close(flushed: Promise<unknown>): Promise<void> {
    await Promise.all([this.follower.close(), Promise.allSettled([flushed]).then(() => this.answering.close())])
  }
}
