/** For KafkaJS 2.2. */
import { setTimeout as pause } from 'node:timers/promises'

import { type Kafka, Partitioners, type Producer, type ProducerConfig, type TopicMessages } from 'kafkajs'

import { RingroadError } from './errors'
import { producerWithCluster } from './kafkajs/clusters'
import { Feed } from './kafkajs/feed'
import { MissingPartitions } from './kafkajs/missing-partitions'
import { partitioner } from './kafkajs/partitioner'
import { Routes } from './routes'
import { type RingroadSettings, Settings } from './settings'

const PATIENCE_MS = 30_000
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
  const routes = new Routes(settings, (line) => logger.info(line))
  const missing: MissingPartitions = new MissingPartitions(routes.plans, () => cluster)
  const createPartitioner = () =>
    partitioner(routes, missing, config.createPartitioner ?? Partitioners.DefaultPartitioner)
  const [producer, cluster] = producerWithCluster(kafka, { ...config, createPartitioner })
  let feed: Feed | undefined
  let connected = false
  let disconnections = 0
  /** Settles when all sends that wait for metadata have gone on. */
  let line: Promise<void> | undefined

  /** Sends wait in line for a refresh, since one that KafkaJS had to try again could be overtaken. */
  async function prepare(batch: TopicMessages[]): Promise<void> {
    if (!connected) {
      throw new RingroadError('The producer is disconnected; await its connect() first')
    }
    if (line !== undefined || batch.some(({ topic }) => routes.isBehind(topic) && !missing.areKnownToBeGone(topic))) {
      const deadline = performance.now() + PATIENCE_MS
      const turn = (line = Promise.resolve(line).then(() => refresh(batch, deadline)))
      await turn
      line = line === turn ? undefined : line
    }
  }

  /** Past the deadline, the send meets any error itself. */
  async function refresh(batch: TopicMessages[], deadline: number): Promise<void> {
    const isBehind = ({ topic }: TopicMessages) =>
      routes.isBehind(topic, () => cluster.findTopicPartitionMetadata(topic).length) && !missing.areKnownToBeGone(topic)
    for (let tries = 0; performance.now() < deadline && connected; tries++) {
      try {
        if (!batch.some(isBehind)) {
          return
        }
        await pause(tries > 0 ? BACKOFF_MS : 0)
        await cluster.refreshMetadata()
        await Promise.all(batch.filter(isBehind).map(({ topic }) => missing.ask(topic)))
      } catch {
        await pause(BACKOFF_MS)
      }
    }
  }

  function placing(sender: Sender): Sender {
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
    const open = feed
    connected = false
    feed = undefined
    await open?.close()
  }

  return {
    ...producer,
    ...placing(producer),
    async connect() {
      const before = disconnections
      try {
        feed ??= settings.followsPlans ? new Feed(kafka, settings.planTopic, routes.plans, logger) : undefined
        await feed?.ready
        await producer.connect()
      } catch (e) {
        if (!connected && before === disconnections) {
          await stopFollowing()
        }
        throw e
      }
      if (before !== disconnections) {
        // Unless another connect has begun since.
        if (feed === undefined && !connected) {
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
      return { ...transaction, ...placing(transaction) }
    },
  }
}

function copy({ topic, messages }: TopicMessages): TopicMessages {
  // KafkaJS says what is wrong with anything but an array.
  return { topic, messages: Array.isArray(messages) ? messages.map((message) => ({ ...message })) : messages }
}
