import type { Cluster, Kafka } from 'kafkajs'

import { newCluster } from './clusters'
import { type Fetched, fetchFrom } from './fetch'

/** A switch is announced only seconds ahead, so a broker that has gone silent must not be waited for long. */
const REQUEST_TIMEOUT_MS = 6_000

/** Reads partition 0 of the plan topic, and joins no group. */
export class PlanTopicReader {
  private cluster: Cluster
  private readonly retiring = new Set<Promise<unknown>>()

  constructor(
    private readonly kafka: Kafka,
    private readonly topic: string,
  ) {
    this.cluster = newCluster(kafka)
  }

  /** Refreshes its metadata, and returns the first offset and that past the last. */
  bounds(): Promise<[number, number]> {
    const { topic } = this
    return this.ask(async (cluster) => {
      if (!cluster.isConnected()) {
        await cluster.connect()
      }
      await cluster.addTargetTopic(topic)
      await cluster.refreshMetadata()
      const offset = async (fromBeginning: boolean): Promise<number> => {
        const [found] = await cluster.fetchTopicsOffset([{ topic, partitions: [{ partition: 0 }], fromBeginning }])
        if (!found?.partitions[0]) {
          throw new Error('it has no leader')
        }
        return Number(found.partitions[0].offset)
      }
      return [await offset(true), await offset(false)]
    })
  }

  /** Makes one fetch, which waits briefly for records from an offset on. */
  read(offset: number): Promise<Fetched> {
    const { topic } = this
    return this.ask(async (cluster) => {
      const [nodeId = ''] = Object.keys(cluster.findLeaderForPartitions(topic, [0]))
      return fetchFrom(await cluster.findBroker({ nodeId }), topic, offset)
    })
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.retiring, this.cluster.disconnect()])
  }

  /** KafkaJS cannot cancel a call. So one that takes too long is left to end, and others use a new connection. */
  private async ask<T>(question: (cluster: Cluster) => Promise<T>): Promise<T> {
    const { cluster } = this
    const answer = question(cluster)
    let timer: NodeJS.Timeout | undefined
    const silence = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        const retired: Promise<unknown> = Promise.allSettled([answer])
          .then(() => Promise.allSettled([cluster.disconnect()]))
          .then(() => this.retiring.delete(retired))
        this.retiring.add(retired)
        this.cluster = newCluster(this.kafka)
        reject(new Error('the brokers do not answer'))
      }, REQUEST_TIMEOUT_MS)
    })
    try {
      return await Promise.race([answer, silence])
    } finally {
      clearTimeout(timer)
    }
  }
}
