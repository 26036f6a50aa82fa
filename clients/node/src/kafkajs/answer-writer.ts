import { setTimeout as pause } from 'node:timers/promises'

import type { Broker, Kafka, Logger } from 'kafkajs'

import { messageOf } from '../errors'
import { type Identity, sign } from '../rollcall/identity'
import { clientIdOf, newSilentCluster } from './clusters'
import { OwnConnection } from './own-connection'

const BACKOFF_MS = 250
/** The brokers may take a moment to learn of a topic that was just made, so it is missing only after so many tries. */
const TRIES_BEFORE_MISSING = 4

/** Writes answers in order, on a connection that it has until it is closed. */
export class AnswerWriter {
  private readonly connection: OwnConnection
  private queue = Promise.resolve()
  private knowsLeader = false
  private warned = false
  private closed = false

  constructor(
    kafka: Kafka,
    private readonly topic: string,
    private readonly identity: Omit<Identity, 'clientId'>,
    private readonly logger: Logger,
  ) {
    this.connection = new OwnConnection(() => newSilentCluster(kafka), topic)
  }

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
      try {
        if (!this.knowsLeader) {
          await this.connection.refreshMetadata()
          this.knowsLeader = true
        }
        await this.connection.askLeader((leader) => this.produce(leader, answer))
        return
      } catch (e) {
        this.knowsLeader = false
        const { type, retriable } = brokersError(e) ?? { retriable: true }
        if (!retriable) {
          this.warn(type === 'TOPIC_AUTHORIZATION_FAILED' ? 'it needs Write on that topic' : messageOf(e))
          return
        }
        if (type === 'UNKNOWN_TOPIC_OR_PARTITION' && tries >= TRIES_BEFORE_MISSING) {
          this.warn('it does not exist')
        }
        await pause(BACKOFF_MS)
      }
    }
  }

  private produce(leader: Broker, answer: string): Promise<unknown> {
    const value = Buffer.from(sign(answer, { ...this.identity, clientId: clientIdOf(leader) }), 'latin1')
    return leader.produce({ topicData: [{ topic: this.topic, partitions: [{ partition: 0, messages: [{ value }] }] }] })
  }

  private warn(reason: string): void {
    if (!this.warned) {
      this.warned = true
      this.logger.warn(
        `Cannot answer in topic ${this.topic}: ${reason}. This producer follows its plans, but a resize cannot verify that`,
      )
    }
  }
}

/** Finds the error that a broker gave, under those in which KafkaJS has wrapped it. */
function brokersError(error: unknown): { type?: string; retriable: boolean } | undefined {
  if (!(error instanceof Error)) {
    return undefined
  }
  return error.name === 'KafkaJSProtocolError'
    ? { type: String(Reflect.get(error, 'type')), retriable: Boolean(Reflect.get(error, 'retriable')) }
    : brokersError(error.cause)
}
