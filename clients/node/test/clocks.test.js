const { deepEqual, equal, notEqual, throws } = require('node:assert/strict')
const { test } = require('node:test')
const { Partitioners } = require('kafkajs')
const { MissingPartitions } = require('../dist/follow/missing-partitions')
const { partitioner } = require('../dist/kafkajs/partitioner')
const { ProducerTopics } = require('../dist/producer-topics')
const { Settings } = require('../dist/settings')

const ANNOUNCED = `ringroad 1
topic t 1
now slots 150 1 1 0 murmur2 false false
next slots 150 3 3 0 murmur2 false false
switch 3000
`

function stopClocks(t) {
  const clocks = { wall: 0, elapsed: 0 }
  t.mock.method(Date, 'now', () => clocks.wall)
  t.mock.method(performance, 'now', () => clocks.elapsed)
  return clocks
}

function announced() {
  const producerTopics = new ProducerTopics(new Settings({}), () => {})
  producerTopics.plans.accept(null, Buffer.from(ANNOUNCED), 100_000)
  return producerTopics
}

for (const [clock, due] of Object.entries({ wall: 103_000, elapsed: 3_000 })) {
  test(`the ${clock} clock brings the switch, and it stands`, (t) => {
    const clocks = stopClocks(t)
    const producerTopics = announced()
    const seen = [due - 1, due, 0].map((time) => {
      clocks[clock] = time
      return producerTopics.placer('t', 9).mapping.active
    })
    deepEqual(seen, [1, 3, 3])
  })
}

test('a retry keeps its partition across the switch, and a partition that is not known is never returned', (t) => {
  const clocks = stopClocks(t)
  const producerTopics = announced()
  const noBrokers = new MissingPartitions(producerTopics.plans, () => [])
  const choose = partitioner(producerTopics, noBrokers, Partitioners.DefaultPartitioner, () => undefined)
  const ask = (message, count) =>
    choose({
      topic: 't',
      message,
      partitionMetadata: Array.from({ length: count }, (_, partitionId) => ({ partitionId })),
    })
  const retried = { key: 'a' }
  equal(ask(retried, 3), 0)
  clocks.elapsed = 3_000
  equal(ask(retried, 3), 0)
  notEqual(ask({ key: 'a' }, 3), 0)
  equal(ask({ key: 'a', partition: 0 }, 3), 0)
  throws(() => ask({ key: 'a' }, 1), { name: 'KafkaJSMetadataNotLoaded', retriable: true })
})

test('a count that falls is believed after half a minute', (t) => {
  const clocks = stopClocks(t)
  const producerTopics = new ProducerTopics(new Settings({ 'ringroad.layout': 'slots' }), () => {})
  const seen = [
    [1, 5],
    [2, 4],
    [20, 5],
    [21, 4],
    [50, 4],
    [51, 4],
  ].map(([seconds, count]) => {
    clocks.elapsed = seconds * 1000
    return producerTopics.placer('t', count).mapping.active
  })
  deepEqual(seen, [5, 5, 5, 5, 5, 4])
})
