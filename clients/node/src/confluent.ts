/** For the promisified API of Confluent's JavaScript client, @confluentinc/kafka-javascript 1.11. */
import type { KafkaJS, Producer as InnerProducer } from '@confluentinc/kafka-javascript'

import { ConfluentAnswerConnection } from './confluent/answer-connection'
import { ConfluentReader } from './confluent/plan-topic-reader'
import { RecordQueue } from './confluent/record-queue'
import { type ClientConfig } from './confluent/own-client'
import { type Client, Following } from './follow/following'
import { readClocks } from './moment'
import { ProducerTopics } from './producer-topics'
import type { TopicMetrics } from './rollcall/participants'
import { type RingroadSettings, Settings } from './settings'

export type { TopicMetrics }

/** A producer of Confluent's client that follows plans. */
export type ManagedProducer<K = Buffer | string, V = Buffer | string> = KafkaJS.Producer<K, V> & {
  /** Has an entry for each topic that it has sent to, and none while it follows no plans. */
  planMetrics(): Map<string, TopicMetrics>
}

/** The client has no hook for a partitioner that works, so Ringroad steps in between its two layers. */
interface Layered {
  _getInternalClient(): InnerProducer & { globalConfig: ClientConfig }
}

/**
 * As `kafka.producer(config)`, but its messages follow their topics' plans. Topics with neither a plan nor settings keep
 * the client's `partitioner`.
 *
 * `connect` reads the plans, or rejects with the reason why it cannot. One more client then follows them, until
 * `disconnect`, and another answers while a roll call or a change is open. Where a message's partition is not known,
 * `send` rejects. After the event loop has stood still, it waits for the latest plans, for at most a minute.
 */
export function managedProducer<K = Buffer | string, V = Buffer | string>(
  kafka: KafkaJS.Kafka,
  config: KafkaJS.ProducerConstructorConfig<K, V> = {},
  given: RingroadSettings = {},
): ManagedProducer<K, V> {
  const settings = new Settings(given)
  const producer = kafka.producer<K, V>(config)
  const connect = producer.connect.bind(producer)
  const disconnect = producer.disconnect.bind(producer)
  let following: Following | undefined
  let queue: RecordQueue | undefined
  let connecting: Promise<void> | undefined

  async function connectAndFollow(): Promise<void> {
    await connect()
    const inner = (producer as unknown as Layered)._getInternalClient()
    const client: Client = {
      log: producer.logger(),
      newReader: (topic) => new ConfluentReader(inner.globalConfig, topic),
      newAnswerConnection: (topic, identity) => new ConfluentAnswerConnection(inner.globalConfig, topic, identity),
    }
    const topics = new ProducerTopics(settings, (line) => client.log.info(line))
    following = settings.followsPlans ? new Following(client, settings, topics.plans) : undefined
    queue = new RecordQueue(inner, settings, topics, following)
    await following?.ready.catch(async (e: unknown) => {
      await stop()
      throw e
    })
  }

  async function stop(): Promise<void> {
    const open = following
    following = undefined
    await queue?.handedOver()
    const flushed = disconnect()
    await Promise.all([open?.close(flushed), flushed])
  }

  /** A call that ends something must come after the messages that were sent before it, even if those have to wait. */
  function afterQueue<A extends unknown[], R>(call: (...args: A) => Promise<R>): (...args: A) => Promise<R> {
    return async (...args) => {
      await queue?.handedOver()
      return call(...args)
    }
  }

  return Object.assign(producer, {
    connect: () => (connecting ??= connectAndFollow().finally(() => (connecting = undefined))),
    disconnect: stop,
    flush: afterQueue(producer.flush.bind(producer)),
    commit: afterQueue(producer.commit.bind(producer)),
    abort: afterQueue(producer.abort.bind(producer)),
    planMetrics: () => following?.participants.metrics(readClocks()) ?? new Map<string, TopicMetrics>(),
  })
}
