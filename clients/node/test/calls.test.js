// What the producer does around the rules of the vectors: it waits, writes its answers, and closes.
const { deepEqual, equal, match, ok, rejects } = require('node:assert/strict')
const { hostname } = require('node:os')
const { test } = require('node:test')
const { setImmediate: turn } = require('node:timers/promises')
const { crc32 } = require('node:zlib')
const Broker = require('kafkajs/src/broker')
const { Plans } = require('ringroad')
const { word } = require('../dist/rollcall/identity')
const { plan, stubbed } = require('./stub-brokers')

const ANSWERS = '_ringroad-answers'
const ENDED = { key: 'roll-call-1', value: null }
const rollCall = (round) => ({
  key: 'roll-call-1',
  value: `ringroad-roll-call 1\ntopics t\nround ${round}\nlasts 60000\n`,
  timestamp: Date.now(),
})
/** The key 'a' moves to partition 1. */
const announcement = (delayMs, timestamp = Date.now()) => ({
  value: `${plan(2, 1)}next slots 150 2 2 0 murmur2 false false\nswitch ${delayMs}\nconfirm c 0\n`,
  timestamp,
})

async function until(condition) {
  const deadline = process.uptime() + 20
  while (!condition()) {
    ok(process.uptime() < deadline, `Timed out: ${condition}`)
    await turn()
  }
}

async function append(world, record) {
  world.records.push(record)
  world.fetches = 0
  await until(() => world.fetches >= 2)
}

/** Returns a function that moves a clock on at once, as if the event loop had stood still. */
function sleeper(t) {
  const { now } = Date
  let slept = 0
  t.mock.method(Date, 'now', () => now() + slept)
  return (millis) => (slept += millis)
}

/** Returns the stub once its producer has sent a record, and has answered the first round of a roll call. */
async function called(t, settings) {
  const [world, producer, send] = stubbed(t, settings)
  await producer.connect()
  await send('before')
  await append(world, rollCall(0))
  await until(() => world.answers.length === 1)
  return [world, producer, send]
}

function fingerprints(...records) {
  const bytes = Buffer.alloc(4 * records.length)
  records.forEach((record, i) => bytes.writeUInt32BE(crc32(record), 4 * i))
  return `\nfingerprints 0 ${bytes.toString('base64')}\n`
}

test('an answer says who the producer is, on a connection that ends with the call and creates no topic', async (t) => {
  const [world] = await called(t, { 'ringroad.out.of.touch': 'fail' })
  const versions = [require('kafkajs/package.json').version, require('../package.json').version].join(' ')
  deepEqual(world.answers[0].split('\n').slice(-3), [
    `client check%20out ${word(hostname())} kafkajs ${versions}`,
    'delivery 0 0 fail',
    '',
  ])
  equal(world.asked.get(ANSWERS), false)
  equal(world.answering.size, 1)
  await append(world, ENDED)
  await until(() => world.answering.size === 0)
})

test('it claims the bytes that it sends by the plan, once, and nothing else', async (t) => {
  const [world, producer, send] = await called(t)
  await producer.send({
    topic: 't',
    messages: [
      { key: Buffer.from('größe'), value: 'ä' },
      { key: 7, value: 8 },
      { key: 'tombstone', value: null },
      { key: 'named', value: 'v', partition: 0 },
      { value: 'no key' },
    ],
  })
  await rejects(producer.send({ topic: 't', messages: [{ key: 'a', value: 'a' }, { key: 'a' }] }), /without value/)
  Broker.prototype.produce.mock.mockImplementationOnce(async () => {
    throw Object.assign(new Error('The leader has moved'), { type: 'NOT_LEADER_FOR_PARTITION', retriable: true })
  })
  await send('retried')
  await append(world, rollCall(1))
  await until(() => world.answers.length === 2)
  ok(world.answers[1].includes(fingerprints('größeä', '78', 'tombstone', 'aretried')), world.answers[1])
  const { planRevision, lastInTouchSecondsAgo, recordsPlacedTotal } = producer.planMetrics().get('t')
  deepEqual([planRevision, lastInTouchSecondsAgo < 2, recordsPlacedTotal], [1, true, 5])
})

test('it says that it is closed, and is another producer once it connects again', async (t) => {
  const [world, producer, send] = await called(t)
  await producer.disconnect()
  match(world.answers[1], /\nclosed\n/)
  equal(world.answering.size, 0)
  await producer.connect()
  await send('again')
  await until(() => world.answers.length === 3)
  const [first, closed, again] = world.answers.map((answer) => /producer (.+)/.exec(answer)[1])
  deepEqual([closed === first, again === first], [true, false])
})

for (const [error, reason, triesAgain] of [
  ['TOPIC_AUTHORIZATION_FAILED', /needs Write/, false],
  ['UNKNOWN_TOPIC_OR_PARTITION', /does not exist/, true],
]) {
  test(`after ${error} for its answers it warns once, and goes on sending`, async (t) => {
    const [world, producer, send] = stubbed(t)
    world.errors[ANSWERS] = error
    await producer.connect()
    await send('a')
    await append(world, rollCall(0))
    await append(world, rollCall(1))
    await until(() => world.warnings.length > 0)
    await send('b')
    await append(world, rollCall(1))
    world.errors = {}
    await producer.disconnect()
    deepEqual(world.written, ['a0', 'b0'])
    equal(world.warnings.length, 1)
    match(world.warnings[0], reason)
    equal(world.answers.length, triesAgain ? 3 : 1)
  })
}

test('after its event loop stood still it catches up first, also for a send from just before', async (t) => {
  const sleep = sleeper(t)
  const [world, producer, send] = stubbed(t)
  await producer.connect()
  await send('a')
  const before = send('b')
  Object.assign(world, { partitions: 2, records: [...world.records, plan(2, 2)] })
  sleep(5_000)
  await Promise.all([before, send('c'), send('d')])
  deepEqual(world.written, ['a0', 'b1', 'c1', 'd1'])
})

test('a batch that waits for the switch waits whole, and is not overtaken', async (t) => {
  const sleep = sleeper(t)
  const [world, producer, send] = stubbed(t)
  world.partitions = 2
  await producer.connect()
  await append(world, announcement(30_000))
  const staying = (value) => ({ key: 'k1', value })
  const sends = [
    producer.send({ topic: 't', messages: [staying('a'), { key: 'a', value: 'b' }] }),
    producer.send({ topic: 't', messages: [staying('c')] }),
    send('d'),
  ]
  await until(() => world.answers.length === 1)
  deepEqual([world.written, producer.planMetrics().get('t').recordsPlacedTotal], [[], 0])
  sleep(30_000)
  await Promise.all(sends)
  deepEqual(world.written, ['a0', 'b1', 'c0', 'd1'])
})

test('an idle producer confirms the switch, with what it placed the old way', async (t) => {
  const sleep = sleeper(t)
  const [world, producer, send] = stubbed(t)
  world.partitions = 2
  await producer.connect()
  await send('before')
  await append(world, announcement(30_000))
  await send('old')
  sleep(30_000)
  await until(() => world.answers.length === 2)
  match(world.answers[1], /call c 1\n/)
  ok(world.answers[1].includes(fingerprints('aold')), world.answers[1])
})

test('a disconnect rejects the sends that wait', async (t) => {
  const [world, producer, send] = stubbed(t)
  world.partitions = 2
  await producer.connect()
  await append(world, announcement(30_000))
  const refused = [send('a'), send('b')].map((sent) => rejects(sent, /is disconnected/))
  await until(() => world.answers.length === 1)
  await Promise.all([...refused, producer.disconnect()])
  deepEqual(world.written, [])
})

for (const outOfTouch of ['keep', 'fail']) {
  test(`${outOfTouch}, when it may no longer read the plans`, async (t) => {
    const sleep = sleeper(t)
    const [world, producer, send] = stubbed(t, { 'ringroad.out.of.touch': outOfTouch })
    await producer.connect()
    world.errors._ringroad = 'TOPIC_AUTHORIZATION_FAILED'
    await until(() => world.warnings.length > 0)
    sleep(5_000)
    await (outOfTouch === 'fail' ? rejects(send('a'), /ringroad.out.of.touch=fail/) : send('a'))
    await producer.send({ topic: 'unmanaged', messages: [{ key: 'a', value: 'b' }] })
    world.errors = {}
    await until(() => producer.planMetrics().get('t').lastInTouchSecondsAgo < 2)
    await send('c')
    deepEqual(world.written, outOfTouch === 'fail' ? ['b0', 'c0'] : ['a0', 'b0', 'c0'])
  })
}

test('one that follows no plans asks for none, and has no metrics', async (t) => {
  const [world, producer, send] = stubbed(t, { 'ringroad.follow.plans': false, 'ringroad.out.of.touch': 'fail' })
  await producer.connect()
  await send('a')
  deepEqual([[...world.asked.keys()], producer.planMetrics().size], [['t'], 0])
})

test('a Plans that the user feeds confirms nothing, and so times every switch by its timestamp', () => {
  const plans = new Plans()
  plans.accept(Buffer.from('header'), Buffer.from('ringroad 1\n'), 0)
  const { value, timestamp } = announcement(3_000, Date.now() - 5_000)
  plans.accept(null, Buffer.from(value), timestamp)
  equal(plans.partition('t', 'a'), 1)
})
