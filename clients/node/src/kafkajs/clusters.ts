/**
 * KafkaJS can neither read a topic without joining a group, nor be told to refresh a producer's metadata. Its Cluster
 * can do both, and this reaches past its public names to get one.
 */
import type { Broker, Cluster, Kafka, Logger, Producer, ProducerConfig } from 'kafkajs'

import { RingroadError } from '../errors'

type Factory = (options: object) => Cluster

const ignore = () => undefined
const SILENT: Logger = {
  info: ignore,
  error: ignore,
  warn: ignore,
  debug: ignore,
  setLogLevel: ignore,
  namespace: () => SILENT,
}

function privateSymbol(kafka: Kafka, name: string): symbol {
  const found = Object.getOwnPropertySymbols(kafka).find((own) => own.description === `private:Kafka:${name}`)
  if (found === undefined) {
    throw new RingroadError('The first argument must be a Kafka of KafkaJS 2.2')
  }
  return found
}

function factoryOf(kafka: Kafka): Factory {
  return Reflect.get(kafka, privateSymbol(kafka, 'createCluster')) as Factory
}

/** The factory reads some of its options from the client's fields, so one is replaced while it runs. */
function withField(kafka: Kafka, name: string, value: unknown, create: () => Cluster): Cluster {
  const field = privateSymbol(kafka, name)
  const usual: unknown = Reflect.get(kafka, field)
  try {
    Reflect.set(kafka, field, value)
    return create()
  } finally {
    Reflect.set(kafka, field, usual)
  }
}

/** Returns a connection with the client's own address and security settings. It never retries, since that cannot be cancelled. */
export function newCluster(kafka: Kafka): Cluster {
  return withField(kafka, 'clusterRetry', { retries: 0 }, () =>
    factoryOf(kafka)({ allowAutoTopicCreation: false, metadataMaxAge: 300_000 }),
  )
}

/** As `newCluster`, but KafkaJS does not log each of its requests that fails. */
export function newSilentCluster(kafka: Kafka): Cluster {
  return withField(kafka, 'logger', SILENT, () => newCluster(kafka))
}

/** Returns the client id that a broker is given. */
export function clientIdOf(broker: Broker): string {
  const { pool } = Reflect.get(broker, 'connectionPool') as { pool: { clientId: string | null }[] }
  return String(pool[0]?.clientId ?? '')
}

/** Returns a producer, and the cluster whose metadata it goes by. */
export function producerWithCluster(kafka: Kafka, config: ProducerConfig): [Producer, Cluster] {
  const name = privateSymbol(kafka, 'createCluster')
  let cluster: Cluster | undefined
  const watching: Factory = (options) => (cluster = factoryOf(kafka)(options))
  const producer = (Object.create(kafka, { [name]: { value: watching } }) as Kafka).producer(config)
  return [producer, cluster!]
}

/** Asks each broker how many partitions a topic has. */
export function partitionCounts(cluster: Cluster, topic: string): Promise<number>[] {
  return cluster.getNodeIds().map(async (nodeId) => {
    const broker = await cluster.findBroker({ nodeId: String(nodeId) })
    const { topicMetadata } = await broker.metadata([topic])
    return topicMetadata[0]?.partitionMetadata.length ?? 0
  })
}
