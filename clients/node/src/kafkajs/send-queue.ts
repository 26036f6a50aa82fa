import { setTimeout as pause } from 'node:timers/promises'

import type { Cluster, TopicMessages } from 'kafkajs'

import { RingroadError } from '../errors'
import type { ProducerTopics } from '../producer-topics'
import type { MissingPartitions } from '../follow/missing-partitions'

const METADATA_WAIT_MS = 30_000
const METADATA_BACKOFF_MS = 100
const PLACING_BACKOFF_MS = 5

interface Producer {
  isConnected(): boolean
  /** Returns false if the batch has to wait. */
  place(batch: TopicMessages[]): boolean
}

/**
 * Holds sends until they can be placed, and hands them to KafkaJS in the order in which they were made. Its partitioner
 * cannot wait, and a send that it had to try again could be overtaken.
 */
export class SendQueue {
  /** Resolves when the last send that waits has gone on. */
  private last?: Promise<void>

  constructor(
    private readonly producer: Producer,
    private readonly cluster: Cluster,
    private readonly topics: ProducerTopics,
    private readonly missing: MissingPartitions,
  ) {}

  async send<T>(batch: TopicMessages[], handOver: () => Promise<T>): Promise<T> {
    this.throwIfDisconnected()
    // The caller's code runs on before KafkaJS can send anything, and may block for long enough to miss a switch.
    await Promise.resolve()
    this.throwIfDisconnected()
    if (
      this.last === undefined &&
      !batch.some(({ topic }) => this.lacksPartitions(topic)) &&
      this.producer.place(batch)
    ) {
      return handOver()
    }
    const ahead = this.last
    let leave!: () => void
    const own = (this.last = new Promise((resolve) => (leave = resolve)))
    try {
      await this.placeAfter(ahead, batch)
      return handOver()
    } finally {
      // KafkaJS swaps two sends that reach it together, so this one first gets as far as it can without I/O.
      process.nextTick(() => {
        this.last = this.last === own ? undefined : this.last
        leave()
      })
    }
  }

  private async placeAfter(ahead: Promise<void> | undefined, batch: TopicMessages[]): Promise<void> {
    let deadline = performance.now() + METADATA_WAIT_MS
    await ahead
    if (performance.now() < deadline && this.producer.isConnected()) {
      // Sends would otherwise pile up behind a topic's first metadata, and so go on together. The send meets any error itself.
      await Promise.allSettled([this.cluster.addMultipleTargetTopics(batch.map(({ topic }) => topic))])
    }
    for (;;) {
      await this.refreshMetadata(batch, deadline)
      this.throwIfDisconnected()
      if (this.producer.place(batch)) {
        return
      }
      await pause(PLACING_BACKOFF_MS)
      // The plan that ends this wait may use new partitions.
      deadline = performance.now() + METADATA_WAIT_MS
    }
  }

  /** Past the deadline, the send meets any error itself. */
  private async refreshMetadata(batch: TopicMessages[], deadline: number): Promise<void> {
    const isStale = ({ topic }: TopicMessages) =>
      this.lacksPartitions(topic, () => this.cluster.findTopicPartitionMetadata(topic).length)
    for (let tries = 0; performance.now() < deadline && this.producer.isConnected(); tries++) {
      try {
        if (!batch.some(isStale)) {
          return
        }
        await pause(tries > 0 ? METADATA_BACKOFF_MS : 0)
        await this.cluster.refreshMetadata()
        await Promise.all(batch.filter(isStale).map(({ topic }) => this.missing.ask(topic)))
      } catch (e) {
        // No metadata mends a plan that cannot be read.
        if (e instanceof RingroadError) {
          throw e
        }
        await pause(METADATA_BACKOFF_MS)
      }
    }
  }

  private lacksPartitions(topic: string, recount?: () => number): boolean {
    return this.topics.hasStaleMetadata(topic, recount) && !this.missing.areKnownToBeGone(topic)
  }

  private throwIfDisconnected(): void {
    if (!this.producer.isConnected()) {
      throw new RingroadError('The producer is disconnected; await its connect() first')
    }
  }
}
