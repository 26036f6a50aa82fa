/**
 * KafkaJS can neither read a topic without joining a group, nor be told to refresh a producer's metadata. Its Cluster
 * can do both, and this reaches past its public names to get one.
 */
import type { Cluster, Kafka, Producer, ProducerConfig } from 'kafkajs'

import { RingroadError } from '../errors'

type Factory = (options: object) => Cluster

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

/** Returns a connection with the client's own address and security settings. It never retries, since that cannot be cancelled. */
export function newCluster(kafka: Kafka): Cluster {
  const retry = privateSymbol(kafka, 'clusterRetry')
  const usual: unknown = Reflect.get(kafka, retry)
  try {
    Reflect.set(kafka, retry, { retries: 0 })
    return factoryOf(kafka)({ allowAutoTopicCreation: false, metadataMaxAge: 300_000 })
  } finally {
    Reflect.set(kafka, retry, usual)
  }
}

/** Returns a producer, and the cluster whose metadata it goes by. */
export function producerWithCluster(kafka: Kafka, config: ProducerConfig): [Producer, Cluster] {
  const name = privateSymbol(kafka, 'createCluster')
  let cluster: Cluster | undefined
  const watching: Factory = (options) => (cluster = factoryOf(kafka)(options))
  const producer = (Object.create(kafka, { [name]: { value: watching } }) as Kafka).producer(config)
  return [producer, cluster!]
}
