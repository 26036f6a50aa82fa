// A broker speaks only its newest version to KafkaJS, so the others are checked against KafkaJS's own decoders.
const { deepEqual } = require('node:assert/strict')
const { test } = require('node:test')
const Broker = require('kafkajs/src/broker')
const Encoder = require('kafkajs/src/protocol/encoder')
const Record = require('kafkajs/src/protocol/recordBatch/record/v0')
const { RecordBatch } = require('kafkajs/src/protocol/recordBatch/v0')
const { fetchFrom } = require('../dist/kafkajs/fetch')

async function batch(firstOffset, lastOffsetDelta, ...values) {
  const records = values.map((value, offsetDelta) => Record({ key: 'k', value, offsetDelta }))
  return (await RecordBatch({ firstOffset, lastOffsetDelta, records })).buffer
}

function answering(version, batches) {
  const response = new Encoder().writeInt32(0)
  if (version >= 7) response.writeInt16(0).writeInt32(0)
  response.writeInt32(1).writeString('plans').writeInt32(1).writeInt32(0).writeInt16(0).writeInt64(99).writeInt64(99)
  if (version >= 5) response.writeInt64(0)
  response.writeInt32(1).writeInt64(1).writeInt64(1)
  if (version >= 11) response.writeInt32(-1)
  response.writeBytes(Buffer.concat(batches))
  const connectionPool = { send: (call) => call.response.decode(response.buffer).then(call.response.parse) }
  const broker = new Broker({ connectionPool, logger: { namespace: () => ({}) } })
  broker.lookupRequest = (_, definition) => definition.protocol({ version })
  return broker
}

for (let version = 4; version <= 11; version++) {
  test(`version ${version} gets past empty batches, but not past one that is cut short`, async () => {
    const cutShort = (await batch(20, 0, 'a plan that did not fit')).subarray(0, -5)
    const broker = answering(version, [await batch(3, 2, 'plan'), await batch(8, 4), cutShort])
    const { records, next } = await fetchFrom(broker, 'plans', 3)
    deepEqual([records.map(({ value }) => String(value)), next], [['plan'], 13])
  })
}
