import type { Kafka } from 'kafkajs'

import { newCluster } from './clusters'
import { type Fetched, fetchFrom } from './fetch'
import { OwnConnection } from './own-connection'

/** Reads partition 0 of the plan topic, and joins no group. */
export class PlanTopicReader {
  private readonly connection: OwnConnection

  constructor(
    kafka: Kafka,
    private readonly topic: string,
  ) {
    this.connection = new OwnConnection(() => newCluster(kafka), topic)
  }

  /** Refreshes its metadata, and returns the first offset. */
  async start(): Promise<number> {
    await this.connection.refreshMetadata()
    return this.offset(true)
  }

  /** Returns the offset past the last. A fetch gives that too, but from a new leader it may be out of date. */
  end(): Promise<number> {
    return this.offset(false)
  }

  /** Makes one fetch, which waits briefly for records from an offset on. */
  read(offset: number): Promise<Fetched> {
    return this.connection.askLeader((leader) => fetchFrom(leader, this.topic, offset))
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
