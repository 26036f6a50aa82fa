import { setTimeout as pause } from 'node:timers/promises'

import type { Log } from './plan-follower'

const BACKOFF_MS = 250
/** The brokers may take a moment to learn of a topic that was just made, so it is missing only after so many tries. */
const TRIES_BEFORE_MISSING = 4

export const WRITE_DENIED = 'it needs Write on that topic'

/** What became of one try. A refusal is an error with which trying again would not help. */
export type Attempt = 'written' | 'failed' | 'topic-missing' | { refusal: string }

/** One client's way to write to partition 0 of the answers topic. It connects when it first has to. */
export interface AnswerConnection {
  /** Signs an answer, and tries once to write it. It never rejects. */
  write(answer: string): Promise<Attempt>
  close(): Promise<void>
}

/** Writes answers in order, on a connection that it has until it is closed. */
export class AnswerWriter {
  private queue = Promise.resolve()
  private warned = false
  private closed = false

  constructor(
    private readonly connection: AnswerConnection,
    private readonly topic: string,
    private readonly log: Log,
  ) {}

  add(answer: string): void {
    this.queue = this.queue.then(() => this.write(answer))
  }

  /** Waits for at most so long until all answers are written or refused. */
  async flush(timeoutMs: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined
    await Promise.race([this.queue, new Promise((resolve) => (timer = setTimeout(resolve, timeoutMs)))])
    clearTimeout(timer)
  }

  /** Drops the answers that are left. */
  async close(): Promise<void> {
    this.closed = true
    await this.queue
    await this.connection.close()
  }

  private async write(answer: string): Promise<void> {
    for (let tries = 1; !this.closed; tries++) {
      const attempt = await this.connection.write(answer)
      if (attempt === 'written') {
        return
      }
      if (typeof attempt === 'object') {
        this.warn(attempt.refusal)
        return
      }
      if (attempt === 'topic-missing' && tries >= TRIES_BEFORE_MISSING) {
        this.warn('it does not exist')
      }
      await pause(BACKOFF_MS)
    }
  }

  private warn(reason: string): void {
    if (!this.warned) {
      this.warned = true
      this.log.warn(
        `Cannot answer in topic ${this.topic}: ${reason}. This producer follows its plans, but a resize cannot verify that`,
      )
    }
  }
}
