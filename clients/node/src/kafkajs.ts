/** For KafkaJS 2.2. */
import { setTimeout as pause } from 'node:timers/promises'

import { type Kafka, Partitioners, type Producer, type ProducerConfig, type TopicMessages } from 'kafkajs'

import { RingroadError } from './errors'
import { producerWithCluster } from './kafkajs/clusters'
import { PlanFollower } from './kafkajs/plan-follower'
import { MissingPartitions } from './kafkajs/missing-partitions'
import { partitioner } from './kafkajs/partitioner'
import { ProducerTopics } from './producer-topics'
import { type RingroadSettings, Settings } from './settings'

const METADATA_WAIT_MS = 30_000
const BACKOFF_MS = 100

type Sender = Pick<Producer, 'send' | 'sendBatch'>

/**
 * As `kafka.producer(config)`, with Ringroad as its partitioner. Topics with neither a plan nor settings keep
 * `config.createPartitioner`.
 *
 * `connect` reads the plans, or rejects with the reason why it cannot. One more connection then follows them, until
 * `disconnect`. Where a record's partition is not known, `send` rejects.
 */
export function managedProducer(kafka: Kafka, config: ProducerConfig = {}, given: RingroadSettings = {}): Producer {
  const settings = new Settings(given)
  const logger = kafka.logger().namespace('Ringroad')
  const producerTopics = new ProducerTopics(settings, (line) => logger.info(line))
  const missing: MissingPartitions = new MissingPartitions(producerTopics.plans, () => cluster)
  const createPartitioner = () =>
    partitioner(producerTopics, missing, config.createPartitioner ?? Partitioners.DefaultPartitioner)
  const [producer, cluster] = producerWithCluster(kafka, { ...config, createPartitioner })
  let follower: PlanFollower | undefined
  let connected = false
  let disconnections = 0
  /** Settles when all sends that wait for metadata have gone on. */
  let waitingSends: Promise<void> | undefined

  /** Sends wait in line for a refresh, since one that KafkaJS had to try again could be overtaken. */
  async function prepare(batch: TopicMessages[]): Promise<void> {
    if (!connected) {
      throw new RingroadError('The producer is disconnected; await its connect() first')
    }
    if (
      waitingSends !== undefined ||
      batch.some(({ topic }) => producerTopics.hasStaleMetadata(topic) && !missing.areKnownToBeGone(topic))
    ) {
      const deadline = performance.now() + METADATA_WAIT_MS
      const turn = (waitingSends = Promise.resolve(waitingSends).then(() => refresh(batch, deadline)))
      await turn
      waitingSends = waitingSends === turn ? undefined : waitingSends
    }
  }

  /** Past the deadline, the send meets any error itself. */
  async function refresh(batch: TopicMessages[], deadline: number): Promise<void> {
    const hasStaleMetadata = ({ topic }: TopicMessages) =>
      producerTopics.hasStaleMetadata(topic, () => cluster.findTopicPartitionMetadata(topic).length) &&
      !missing.areKnownToBeGone(topic)
    for (let tries = 0; performance.now() < deadline && connected; tries++) {
      try {
        if (!batch.some(hasStaleMetadata)) {
          return
        }
        await pause(tries > 0 ? BACKOFF_MS : 0)
        await cluster.refreshMetadata()
        await Promise.all(batch.filter(hasStaleMetadata).map(({ topic }) => missing.ask(topic)))
      } catch {
        await pause(BACKOFF_MS)
      }
    }
  }

  function withPlacement(sender: Sender): Sender {
    const sendBatch: Sender['sendBatch'] = async ({ topicMessages = [], ...options }) => {
      const copies = topicMessages.map(copy)
      await prepare(copies)
      return sender.sendBatch({ ...options, topicMessages: copies })
    }
    return {
      sendBatch,
      send: ({ topic, messages, ...options }) => sendBatch({ ...options, topicMessages: [{ topic, messages }] }),
    }
  }

  async function stopFollowing(): Promise<void> {
    const open = follower
    connected = false
    follower = undefined
    await open?.close()
  }

  return {
    ...producer,
    ...withPlacement(producer),
    async connect() {
      const before = disconnections
      try {
        follower ??= settings.followsPlans
          ? new PlanFollower(kafka, settings.planTopic, producerTopics.plans, logger)
          : undefined
        await follower?.ready
        await producer.connect()
      } catch (e) {
        if (!connected && before === disconnections) {
          await stopFollowing()
        }
        throw e
      }
      if (before !== disconnections) {
        // Unless another connect has begun since.
        if (follower === undefined && !connected) {
          await producer.disconnect()
        }
        throw new RingroadError('The producer was disconnected while it connected')
      }
      connected = true
    },
    async disconnect() {
      disconnections++
      await Promise.all([stopFollowing(), producer.disconnect()])
    },
    async transaction() {
      const transaction = await producer.transaction()
      return { ...transaction, ...withPlacement(transaction) }
    },
  }
}

function copy({ topic, messages }: TopicMessages): TopicMessages {
  // KafkaJS says what is wrong with anything but an array.
  return { topic, messages: Array.isArray(messages) ? messages.map((message) => ({ ...message })) : messages }
}
