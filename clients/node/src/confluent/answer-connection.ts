/* eslint-disable @typescript-eslint/no-require-imports -- An import cannot leave src, and bundlers follow a require. */
import { Producer } from '@confluentinc/kafka-javascript'

import { type AnswerConnection, type Attempt, WRITE_DENIED } from '../follow/answer-writer'
import type { Manifest, ProducerIdentity } from '../follow/identity'
import { type Identity, sign } from '../rollcall/identity'
import {
  answerOf,
  type ClientConfig,
  connect,
  disconnect,
  ignoreErrorEvents,
  ownConfig,
  REQUEST_TIMEOUT_MS,
  saysTopicIsDenied,
  saysTopicIsMissing,
} from './own-client'

type Callback = (error: unknown, answer: undefined) => void

export class ConfluentAnswerConnection implements AnswerConnection {
  private readonly producer: Producer
  private readonly identity: Identity

  constructor(
    config: ClientConfig,
    private readonly topic: string,
    identity: ProducerIdentity,
  ) {
    this.identity = { ...identity, ...clientsPart(config) }
    this.producer = new Producer(
      {
        ...ownConfig(config, 'ringroad-answers'),
        dr_cb: true,
        'linger.ms': 0,
        'topic.metadata.propagation.max.ms': 500,
      },
      { 'message.timeout.ms': REQUEST_TIMEOUT_MS },
    )
    this.producer.on('delivery-report', (error, report) => (report.opaque as Callback)(error, undefined))
    ignoreErrorEvents(this.producer)
    this.producer.setPollInterval(10)
  }

  async write(answer: string): Promise<Attempt> {
    try {
      await connect(this.producer, this.topic)
      const value = Buffer.from(sign(answer, this.identity), 'latin1')
      await answerOf((callback) => void this.producer.produce(this.topic, 0, value, null, null, callback))
      return 'written'
    } catch (e) {
      return saysTopicIsDenied(e) ? { refusal: WRITE_DENIED } : saysTopicIsMissing(e) ? 'topic-missing' : 'failed'
    }
  }

  async close(): Promise<void> {
    await disconnect(this.producer)
    this.producer.setPollInterval(0)
  }
}

/** Works out what librdkafka makes of a configuration, since it cannot be asked. */
function clientsPart(config: ClientConfig): Omit<Identity, keyof ProducerIdentity> {
  const millis = (otherwise: number, ...aliases: string[]) =>
    Math.ceil(Number(aliases.map((name) => config[name]).find((value) => value !== undefined) ?? otherwise))
  const usualTimeoutMs = config['transactional.id'] ? millis(60_000, 'transaction.timeout.ms') : 300_000
  return {
    clientId: typeof config['client.id'] === 'string' ? config['client.id'] : 'rdkafka',
    library: 'confluent-kafka-javascript',
    libraryVersion: (require('@confluentinc/kafka-javascript/package.json') as Manifest).version,
    lingerMs: millis(5, 'linger.ms', 'queue.buffering.max.ms'),
    deliveryTimeoutMs: millis(usualTimeoutMs, 'delivery.timeout.ms', 'message.timeout.ms'),
  }
}
