import type { Broker, Cluster } from 'kafkajs'

/** A switch is announced only seconds ahead, so a broker that has gone silent must not be waited for long. */
const REQUEST_TIMEOUT_MS = 6_000

/** A connection of Ringroad's own beside the producer's, for partition 0 of one topic. */
export class OwnConnection {
  private cluster: Cluster
  private readonly retiring = new Set<Promise<unknown>>()

  constructor(
    private readonly newCluster: () => Cluster,
    private readonly topic: string,
  ) {
    this.cluster = newCluster()
  }

  /** Connects if need be, and finds out who leads the partition. */
  refreshMetadata(): Promise<void> {
    return this.ask(async (cluster) => {
      if (!cluster.isConnected()) {
        await cluster.connect()
      }
      await cluster.addTargetTopic(this.topic)
      await cluster.refreshMetadata()
    })
  }

  askLeader<T>(question: (leader: Broker) => Promise<T>): Promise<T> {
    return this.ask(async (cluster) => {
      const [nodeId = ''] = Object.keys(cluster.findLeaderForPartitions(this.topic, [0]))
      return question(await cluster.findBroker({ nodeId }))
    })
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.retiring, this.cluster.disconnect()])
  }

  /** KafkaJS cannot cancel a call. So one that takes too long is left to end, and others use a new connection. */
  async ask<T>(question: (cluster: Cluster) => Promise<T>): Promise<T> {
    const { cluster } = this
    const answer = question(cluster)
    let timer: NodeJS.Timeout | undefined
    const silence = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        const retired: Promise<unknown> = Promise.allSettled([answer])
          .then(() => Promise.allSettled([cluster.disconnect()]))
          .then(() => this.retiring.delete(retired))
        this.retiring.add(retired)
        this.cluster = this.newCluster()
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
