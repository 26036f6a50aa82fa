// Faults that a real broker cannot be made to show on cue.
const { deepEqual, rejects } = require('node:assert/strict')
const { test } = require('node:test')
const { setImmediate: turn } = require('node:timers/promises')
const { plan, stubbed } = require('./stub-brokers')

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
