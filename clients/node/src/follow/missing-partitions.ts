import { RingroadError } from '../errors'
import type { Plans } from '../plans'
import type { Schedule } from '../schedule'

/** The brokers' answers stand for this long. */
const ANSWER_MAX_AGE_MS = 1_000
const REQUEST_TIMEOUT_MS = 6_000

/**
 * Tells why a producer's metadata has fewer of a topic's partitions than its plan uses. Any broker may lag behind a
 * growth, but not all of them: a plan uses a partition only once its leader has taken a record. So if no broker shows
 * them, the topic was deleted and made again.
 */
export class MissingPartitions {
  /** By plan, so that an answer says nothing about a later one. */
  private readonly answers = new WeakMap<Schedule, { reason?: string; at: number }>()
  private readonly asking = new Map<string, Promise<void>>()

  constructor(
    private readonly plans: Plans,
    /** Asks each broker how many partitions a topic has. */
    private readonly askBrokers: (topic: string) => Promise<number>[],
  ) {}

  /** Asks all brokers, unless they have just answered or are being asked. */
  async ask(topic: string): Promise<void> {
    const schedule = this.plans.schedule(topic)
    if (schedule && !this.asking.has(topic) && !this.isFresh(schedule)) {
      this.asking.set(
        topic,
        this.askAndRemember(topic, schedule).finally(() => this.asking.delete(topic)),
      )
    }
    await this.asking.get(topic)
  }

  /** Throws if the brokers' last answer was that the partitions are gone. */
  throwIfGone(topic: string): void {
    const schedule = this.plans.schedule(topic)
    const reason = schedule && this.answers.get(schedule)?.reason
    if (reason !== undefined) {
      throw new RingroadError(reason)
    }
  }

  /** Returns whether the brokers have just said so. */
  areKnownToBeGone(topic: string): boolean {
    const schedule = this.plans.schedule(topic)
    return schedule !== undefined && this.isFresh(schedule) && this.answers.get(schedule)?.reason !== undefined
  }

  private isFresh(schedule: Schedule): boolean {
    return performance.now() - (this.answers.get(schedule)?.at ?? -Infinity) < ANSWER_MAX_AGE_MS
  }

  private async askAndRemember(topic: string, schedule: Schedule): Promise<void> {
    const needed = schedule.partitionsNeeded()
    const shown = await this.highestBrokerCount(topic, needed)
    const reason =
      `The plan of topic ${topic} needs ${needed} partitions, but it has ${shown}, so it was deleted and made again. ` +
      "Run 'ringroad topics manage' for it again"
    this.answers.set(schedule, { reason: shown > 0 && shown < needed ? reason : undefined, at: performance.now() })
  }

  /** Waits until one broker shows enough, and returns 0 if none answers. */
  private highestBrokerCount(topic: string, needed: number): Promise<number> {
    let most = 0
    let timer: NodeJS.Timeout | undefined
    return new Promise<number>((resolve) => {
      timer = setTimeout(() => resolve(most), REQUEST_TIMEOUT_MS)
      const answers = this.askBrokers(topic).map(async (answer) => {
        const count = await answer
        most = Math.max(most, count)
        if (most >= needed) {
          resolve(most)
        }
      })
      void Promise.allSettled(answers).then(() => resolve(most))
    }).finally(() => clearTimeout(timer))
  }
}
