/* eslint-disable @typescript-eslint/no-require-imports -- An import cannot leave src, and bundlers follow a require. */
import type { Broker, Kafka } from 'kafkajs'

import { messageOf } from '../errors'
import { type AnswerConnection, type Attempt, WRITE_DENIED } from '../follow/answer-writer'
import type { Manifest, ProducerIdentity } from '../follow/identity'
import { sign } from '../rollcall/identity'
import { clientIdOf, newSilentCluster } from './clusters'
import { OwnConnection } from './own-connection'

const CLIENT = {
  library: 'kafkajs',
  libraryVersion: (require('kafkajs/package.json') as Manifest).version,
  // KafkaJS sends at once. It limits its tries, but not the time that a request spends in its queue.
  lingerMs: 0,
  deliveryTimeoutMs: 0,
}

export class KafkaJsAnswerConnection implements AnswerConnection {
  private readonly connection: OwnConnection
  private knowsLeader = false

  constructor(
    kafka: Kafka,
    private readonly topic: string,
    private readonly identity: ProducerIdentity,
  ) {
    this.connection = new OwnConnection(() => newSilentCluster(kafka), topic)
  }

  async write(answer: string): Promise<Attempt> {
    try {
      if (!this.knowsLeader) {
        await this.connection.refreshMetadata()
        this.knowsLeader = true
      }
      await this.connection.askLeader((leader) => this.produce(leader, answer))
      return 'written'
    } catch (e) {
      this.knowsLeader = false
      const { type, retriable } = brokersError(e) ?? { retriable: true }
      if (!retriable) {
        return { refusal: type === 'TOPIC_AUTHORIZATION_FAILED' ? WRITE_DENIED : messageOf(e) }
      }
      return type === 'UNKNOWN_TOPIC_OR_PARTITION' ? 'topic-missing' : 'failed'
    }
  }

  close(): Promise<void> {
    return this.connection.close()
  }

  /** Only a connection shows the client id. */
  private produce(leader: Broker, answer: string): Promise<unknown> {
    const value = Buffer.from(sign(answer, { ...this.identity, ...CLIENT, clientId: clientIdOf(leader) }), 'latin1')
    return leader.produce({ topicData: [{ topic: this.topic, partitions: [{ partition: 0, messages: [{ value }] }] }] })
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
