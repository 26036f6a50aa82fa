import { setTimeout as pause } from 'node:timers/promises'

import { KafkaConsumer, type Message, type WatermarkOffsets } from '@confluentinc/kafka-javascript'

import { RingroadError } from '../errors'
import { DENIED, type Fetched, MISSING, type PlanTopicReader } from '../follow/plan-follower'
import {
  answerOf,
  type ClientConfig,
  connect,
  disconnect,
  ignoreErrorEvents,
  ownConfig,
  partitionCount,
  REQUEST_TIMEOUT_MS,
  saysTopicIsDenied,
  saysTopicIsMissing,
} from './own-client'

/** The reader proves that it is in touch between two reads, which it must do at least every half second. */
const READ_MS = 250
/** A call that waited inside the client would keep one of libuv's four threads from the application. */
const LOOK_INTERVAL_MS = 25
/** A broker answers a connection's requests in order, so a question about the end waits this long behind a fetch. */
const FETCH_WAIT_MS = 100
const MOST_RECORDS = 1_000

export class ConfluentReader implements PlanTopicReader {
  private readonly consumer: KafkaConsumer
  /** The offset from which the consumer goes on, or -1 if it has to be assigned one. */
  private next = -1
  private knownEnd = 0

  constructor(
    producer: ClientConfig,
    private readonly topic: string,
  ) {
    this.consumer = new KafkaConsumer(
      {
        ...ownConfig(producer, 'ringroad-plans'),
        // It joins no group, though librdkafka wants the name of one.
        'group.id': 'ringroad-plans',
        'enable.auto.commit': false,
        // Only this event shows that the reader has passed offsets with no record at the end of the log.
        'enable.partition.eof': true,
        'isolation.level': 'read_uncommitted',
        'fetch.error.backoff.ms': 100,
        'fetch.wait.max.ms': FETCH_WAIT_MS,
      },
      { 'auto.offset.reset': 'error' },
    )
    ignoreErrorEvents(this.consumer)
    this.consumer.setDefaultConsumeTimeout(0)
    this.consumer.on('partition.eof', ({ offset }) => (this.next = Math.max(this.next, offset)))
  }

  async start(): Promise<number> {
    this.next = -1
    await connect(this.consumer, this.topic)
    if ((await partitionCount(this.consumer, this.topic)) === 0) {
      // The client's metadata leaves out a topic's error.
      throw new RingroadError(`${MISSING}. If it does, ${DENIED}`)
    }
    return (await this.watermarks()).lowOffset
  }

  async end(): Promise<number> {
    return (await this.watermarks()).highOffset
  }

  async read(offset: number): Promise<Fetched> {
    if (offset !== this.next) {
      this.consumer.assign([{ topic: this.topic, partition: 0, offset }])
      this.next = offset
    }
    const deadline = performance.now() + (offset < this.knownEnd ? REQUEST_TIMEOUT_MS : READ_MS)
    for (;;) {
      const messages = await answerOf<Message[]>((callback) => this.consumer.consume(MOST_RECORDS, callback))
      this.next = Math.max(this.next, ...messages.map((message) => message.offset + 1))
      if (this.next > offset || performance.now() > deadline) {
        const records = messages.map(({ key, value, timestamp = 0 }) => ({
          key: typeof key === 'string' ? Buffer.from(key) : (key ?? null),
          value,
          timestamp,
        }))
        return { records, next: this.next }
      }
      await pause(LOOK_INTERVAL_MS)
    }
  }

  nonRetriableReason(error: unknown): string | undefined {
    return saysTopicIsDenied(error) ? DENIED : saysTopicIsMissing(error) ? MISSING : undefined
  }

  close(): Promise<void> {
    return disconnect(this.consumer)
  }

  private async watermarks(): Promise<WatermarkOffsets> {
    const found = await answerOf<WatermarkOffsets>((callback) =>
      this.consumer.queryWatermarkOffsets(this.topic, 0, REQUEST_TIMEOUT_MS, callback),
    )
    if (found.highOffset < this.next) {
      throw new Error('it has become shorter')
    }
    this.knownEnd = found.highOffset
    return found
  }
}
