/**
 * Compaction leaves batches that have no records, and a fetch may bring nothing else. KafkaJS drops them without saying
 * where they ended, so this reads that from the bytes of the broker's response.
 */
import type { Broker, KafkaMessage } from 'kafkajs'

import type { Fetched } from '../follow/plan-follower'

/** The reader proves that it is in touch between two fetches, which it must do at least every half second. */
const POLL_TIMEOUT_MS = 300
const MAX_BYTES = 1 << 20

// Places in a record batch. Its length counts the bytes that follow that field.
const BATCH_LENGTH = 8
const BATCH_BODY = 12
const BATCH_MAGIC = 16
const BATCH_LAST_OFFSET_DELTA = 23

interface Call {
  request: { apiVersion: number }
  response: { decode: (bytes: Buffer) => Promise<unknown> }
}

/** The method by which a Broker picks the version of a request, and with it the decoder of the response. */
type LookupRequest = (...api: unknown[]) => (options: unknown) => Call

interface Decoded {
  responses: { partitions: { messages: KafkaMessage[]; abortedTransactions: unknown[] }[] }[]
}

/** Makes one fetch from partition 0, which waits briefly for records from an offset on. */
export async function fetchFrom(leader: Broker, topic: string, offset: number): Promise<Fetched> {
  let raw: { version: number; bytes: Buffer } | undefined
  const watched = watchResponses(leader, (version, bytes) => (raw = { version, bytes }))
  const partitions = [{ partition: 0, fetchOffset: String(offset), maxBytes: MAX_BYTES }]
  const decoded = (await watched.fetch({ maxWaitTime: POLL_TIMEOUT_MS, topics: [{ topic, partitions }] })) as Decoded
  const partition = decoded.responses[0]?.partitions[0]
  const records = partition?.messages.filter((record) => Number(record.offset) >= offset) ?? []
  let next = Number(records.at(-1)?.offset ?? offset - 1) + 1
  // Before version 4 there are no batches.
  if (partition && raw && raw.version >= 4) {
    const batches = raw.bytes.subarray(headerSize(raw.version, topic, partition.abortedTransactions.length))
    next = Math.max(next, pastWholeBatches(batches))
  }
  return { records, next }
}

function watchResponses(broker: Broker, watch: (version: number, bytes: Buffer) => void): Broker {
  const lookUp = Reflect.get(broker, 'lookupRequest') as LookupRequest
  const watching: LookupRequest =
    (...api) =>
    (options) => {
      const call = lookUp(...api)(options)
      const decode = (bytes: Buffer) => {
        watch(call.request.apiVersion, bytes)
        return call.response.decode(bytes)
      }
      return { ...call, response: { ...call.response, decode } }
    }
  return Object.create(broker, { lookupRequest: { value: watching } }) as Broker
}

/** Returns the bytes before the batches, in a response with one partition. KafkaJS speaks versions up to 11. */
function headerSize(version: number, topic: string, abortedTransactions: number): number {
  const inVersion4 = 44 + Buffer.byteLength(topic) + 16 * abortedTransactions
  const logStartOffset = version >= 5 ? 8 : 0
  const errorAndSession = version >= 7 ? 6 : 0
  const preferredReplica = version >= 11 ? 4 : 0
  return inVersion4 + logStartOffset + errorAndSession + preferredReplica
}

/** Returns the offset past the last batch that is not cut short, or 0 if there is none. */
function pastWholeBatches(batches: Buffer): number {
  let next = 0
  for (let rest = batches; rest.length > BATCH_MAGIC && rest[BATCH_MAGIC] === 2;) {
    const size = BATCH_BODY + rest.readUInt32BE(BATCH_LENGTH)
    if (size > rest.length) {
      break
    }
    next = Number(rest.readBigInt64BE()) + rest.readInt32BE(BATCH_LAST_OFFSET_DELTA) + 1
    rest = rest.subarray(size)
  }
  return next
}
