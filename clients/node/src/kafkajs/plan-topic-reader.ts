import type { Kafka } from 'kafkajs'

import { DENIED, type Fetched, MISSING, type PlanTopicReader } from '../follow/plan-follower'
import { newCluster } from './clusters'
import { fetchFrom } from './fetch'
import { OwnConnection } from './own-connection'

const NON_RETRIABLE_ERRORS = new Map([
  ['UNKNOWN_TOPIC_OR_PARTITION', MISSING],
  ['TOPIC_AUTHORIZATION_FAILED', DENIED],
])

export class KafkaJsReader implements PlanTopicReader {
  private readonly connection: OwnConnection

  constructor(
    kafka: Kafka,
    private readonly topic: string,
  ) {
    this.connection = new OwnConnection(() => newCluster(kafka), topic)
  }

  async start(): Promise<number> {
    await this.connection.refreshMetadata()
    return this.offset(true)
  }

  end(): Promise<number> {
    return this.offset(false)
  }

  read(offset: number): Promise<Fetched> {
    return this.connection.askLeader((leader) => fetchFrom(leader, this.topic, offset))
  }

  nonRetriableReason(error: unknown): string | undefined {
    if (!(error instanceof Error)) {
      return undefined
    }
    if (error.name === 'KafkaJSSASLAuthenticationError') {
      return error.message
    }
    return NON_RETRIABLE_ERRORS.get(String(Reflect.get(error, 'type'))) ?? this.nonRetriableReason(error.cause)
  }

  close(): Promise<void> {
    return this.connection.close()
  }

  private async offset(fromBeginning: boolean): Promise<number> {
    const [found] = await this.connection.ask((cluster) =>
      cluster.fetchTopicsOffset([{ topic: this.topic, partitions: [{ partition: 0 }], fromBeginning }]),
    )
    if (!found?.partitions[0]) {
      throw new Error('it has no leader')
    }
    return Number(found.partitions[0].offset)
  }
}
