// Faults that a real broker cannot be made to show on cue. KafkaJS is real, and only its calls to a broker are not.
const { deepEqual, rejects } = require('node:assert/strict')
const { test } = require('node:test')
const { setImmediate: turn } = require('node:timers/promises')
const { Kafka, logLevel } = require('kafkajs')
const Broker = require('kafkajs/src/broker')
const { managedProducer } = require('ringroad/kafkajs')

const plan = (revision, count) =>
  `ringroad 1\ntopic t ${revision}\nnow slots 150 ${count} ${count} 0 murmur2 false false\n`

function stubbed(t) {
  const world = {
    partitions: 1,
    staleAnswers: 0,
    down: false,
    written: [],
    fetches: 0,
    records: ['ringroad 1\n', plan(1, 1)],
  }
  const stub = (name, answer) =>
    t.mock.method(Broker.prototype, name, async function (request) {
      await turn()
      if (world.down && name !== 'disconnect') throw new Error('The broker is down')
      return answer(request, this.nodeId)
    })
  stub('connect', () => {})
  stub('disconnect', () => {})
  // The producer refreshes its metadata from broker 1, which alone can lag.
  t.mock.method(Broker.prototype, 'isConnected', function () {
    return !world.down && this.nodeId !== 2
  })
  stub('metadata', (topics, nodeId) => {
    const length = topics.includes('t') && (nodeId === 2 || world.staleAnswers-- <= 0) ? world.partitions : 1
    const partitionMetadata = Array.from({ length }, (_, partitionId) => ({ partitionId, leader: 1 }))
    return {
      brokers: [1, 2].map((id) => ({ nodeId: id, host: '127.0.0.1', port: id })),
      topicMetadata: topics.map((topic) => ({ topic, partitionMetadata })),
    }
  })
  stub('listOffsets', ({ topics: [{ topic, partitions }] }) => ({
    responses: [
      { topic, partitions: [{ partition: 0, offset: partitions[0].timestamp === -2 ? 0 : world.records.length }] },
    ],
  }))
  stub('fetch', () => {
    world.fetches++
    const messages = world.records.map((value, offset) => ({
      offset,
      key: Buffer.from(offset ? 'k' : 'header'),
      value: Buffer.from(value),
    }))
    return { responses: [{ partitions: [{ messages }] }] }
  })
  stub('produce', ({ topicData: [{ partitions }] }) => {
    world.written.push(
      ...partitions.flatMap(({ partition, messages }) => messages.map(({ value }) => value + partition)),
    )
    return { topics: [] }
  })
  const producer = managedProducer(
    new Kafka({ brokers: ['127.0.0.1:1'], logLevel: logLevel.NOTHING, retry: { retries: 0 } }),
  )
  t.after(() => producer.disconnect())
  return [world, producer, (value) => producer.send({ topic: 't', messages: [{ key: 'a', value }] })]
}

test('no send overtakes one that waits for a broker which lags', async (t) => {
  const [world, producer, send] = stubbed(t)
  await producer.connect()
  await send('a')
  Object.assign(world, { partitions: 2, staleAnswers: 2, fetches: 0, records: [...world.records, plan(2, 2)] })
  while (world.fetches < 2) await turn()
  const first = send('b')
  while (world.staleAnswers > 0) await turn()
  await Promise.all([first, send('c')])
  deepEqual(world.written, ['a0', 'b1', 'c1'])
})

test('a partition that cannot exist fails the send, where KafkaJS would drop the record', async (t) => {
  const [world, producer] = stubbed(t)
  await producer.connect()
  for (const partition of [-1, NaN]) {
    const messages = [{ key: 'a', value: 'a', partition }]
    await rejects(producer.send({ topic: 't', messages }), /leave it out to follow the plan/)
  }
  deepEqual(world.written, [])
})

test('a disconnect wins over a connect that is under way', async (t) => {
  const [, producer, send] = stubbed(t)
  await Promise.all([rejects(producer.connect(), /disconnected while/), producer.disconnect()])
  await rejects(send('a'), /is disconnected/)
})

test('a further connect that fails leaves the producer working', async (t) => {
  const [world, producer, send] = stubbed(t)
  await producer.connect()
  world.down = true
  await rejects(producer.connect())
  world.down = false
  await send('a')
  deepEqual(world.written, ['a0'])
})
