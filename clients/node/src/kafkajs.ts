/** For KafkaJS 2.2. */
import { type Kafka, Partitioners, type Producer, type ProducerConfig } from 'kafkajs'

import { RingroadError } from './errors'
import { type Client, Following } from './follow/following'
import { MissingPartitions } from './follow/missing-partitions'
import { KafkaJsAnswerConnection } from './kafkajs/answer-connection'
import { copy, placeBatch } from './kafkajs/batch'
import { partitionCounts, producerWithCluster } from './kafkajs/clusters'
import { partitioner } from './kafkajs/partitioner'
import { KafkaJsReader } from './kafkajs/plan-topic-reader'
import { SendQueue } from './kafkajs/send-queue'
import { readClocks } from './moment'
import { ProducerTopics } from './producer-topics'
import type { TopicMetrics } from './rollcall/participants'
import { type RingroadSettings, Settings } from './settings'

export type { TopicMetrics }

/** A producer of KafkaJS that follows plans. */
export interface ManagedProducer extends Producer {
  /** Has an entry for each topic that it has sent to since it connected, and none while it follows no plans. */
  planMetrics(): Map<string, TopicMetrics>
}

type Sender = Pick<Producer, 'send' | 'sendBatch'>

/**
 * As `kafka.producer(config)`, with Ringroad as its partitioner. Topics with neither a plan nor settings keep
 * `config.createPartitioner`.
 *
 * `connect` reads the plans, or rejects with the reason why it cannot. One more connection then follows them, until
 * `disconnect`, and another answers while a roll call or a change is open. Where a record's partition is not known,
 * `send` rejects. After the event loop has stood still, it waits for the latest plans, for at most a minute.
 */
export function managedProducer(
  kafka: Kafka,
  config: ProducerConfig = {},
  given: RingroadSettings = {},
): ManagedProducer {
  const settings = new Settings(given)
  const logger = kafka.logger().namespace('Ringroad')
  const client: Client = {
    log: logger,
    newReader: (topic) => new KafkaJsReader(kafka, topic),
    newAnswerConnection: (topic, identity) => new KafkaJsAnswerConnection(kafka, topic, identity),
  }
  const producerTopics = new ProducerTopics(settings, (line) => logger.info(line))
  const missing: MissingPartitions = new MissingPartitions(producerTopics.plans, (topic) =>
    partitionCounts(cluster, topic),
  )
  const createPartitioner = () =>
    partitioner(
      producerTopics,
      missing,
      config.createPartitioner ?? Partitioners.DefaultPartitioner,
      () => following?.participants,
    )
  const [producer, cluster] = producerWithCluster(kafka, { ...config, createPartitioner })
  let following: Following | undefined
  let connected = false
  let disconnections = 0
  const queue = new SendQueue(
    {
      isConnected: () => connected,
      place: (batch) => !following?.waitsFor(placeBatch(batch, following.participants, readClocks())),
    },
    cluster,
    producerTopics,
    missing,
  )

  function withPlacement(sender: Sender): Sender {
    const sendBatch: Sender['sendBatch'] = async ({ topicMessages = [], ...options }) => {
      const copies = topicMessages.map(copy)
      return queue.send(copies, () => sender.sendBatch({ ...options, topicMessages: copies }))
    }
    return {
      sendBatch,
      send: ({ topic, messages, ...options }) => sendBatch({ ...options, topicMessages: [{ topic, messages }] }),
    }
  }

  async function stopFollowing(flushed = Promise.resolve()): Promise<void> {
    const open = following
    connected = false
    following = undefined
    await open?.close(flushed)
  }

  return {
    ...producer,
    ...withPlacement(producer),
    async connect() {
      const before = disconnections
      try {
        following ??= settings.followsPlans ? new Following(client, settings, producerTopics.plans) : undefined
        await following?.ready
        await producer.connect()
      } catch (e) {
        if (!connected && before === disconnections) {
          await stopFollowing()
        }
        throw e
      }
      if (before !== disconnections) {
        // Unless another connect has begun since.
        if (following === undefined && !connected) {
          await producer.disconnect()
        }
        throw new RingroadError('The producer was disconnected while it connected')
      }
      connected = true
    },
    async disconnect() {
      disconnections++
      const flushed = producer.disconnect()
      await Promise.all([stopFollowing(flushed), flushed])
    },
    planMetrics: () => following?.participants.metrics(readClocks()) ?? new Map<string, TopicMetrics>(),
    async transaction() {
      const transaction = await producer.transaction()
      return { ...transaction, ...withPlacement(transaction) }
    },
  }
}
