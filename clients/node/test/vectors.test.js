// The vectors that every language shares. RINGROAD_PLAN_VECTORS names other plans to check.
const { deepEqual, equal, throws } = require('node:assert/strict')
const { createHash } = require('node:crypto')
const { test } = require('node:test')
const { placement, Plans, RingroadError } = require('ringroad')
const { slotTable } = require('../dist/ring')
const { Settings } = require('../dist/settings')

const ring = require('../../../vectors/ring-vectors.json')
const writers = require('../../../vectors/writer-vectors.json')
const settings = require('../../../vectors/settings-vectors.json')
const plans = require(process.env.RINGROAD_PLAN_VECTORS ?? '../../../vectors/plan-vectors.json')

const fromHex = (hex) => Buffer.from(hex, 'hex')
const bytes = (text) => (text === null ? null : Buffer.from(text))
const adopted = (hash, at) => ({ 'ringroad.adopt.partitions': at, 'ringroad.adopt.hash': hash })

function check(keys, counts, settingsAt, expected) {
  counts.forEach((count, i) => {
    const partition = placement(settingsAt(count), 't', count)
    deepEqual(
      keys.map((key) => partition(fromHex(key.keyHex))),
      keys.map((key) => expected(key)[i]),
    )
  })
}

test('slot tables', () => {
  for (const [count, digest] of Object.entries(ring.slotTableSha256)) {
    const table = Buffer.from(slotTable(Number(count), 65_536).buffer).swap16()
    equal(createHash('sha256').update(table).digest('hex'), digest)
  }
})

for (const layout of ['slots', 'vnodes', 'redis']) {
  test(layout, () =>
    check(
      ring.keys,
      ring.counts,
      () => ({ 'ringroad.layout': layout }),
      (key) => key[layout],
    ),
  )
}

for (const hash of Object.keys(ring.keys[0].adopt)) {
  test(`adopted from ${hash}`, () =>
    check(
      ring.keys,
      ring.adoptCounts,
      () => adopted(hash, 12),
      (key) => key.adopt[hash],
    ))
}

for (const hash of Object.keys(writers.keys[0]).filter((field) => field !== 'keyHex')) {
  const keys = writers.keys.filter((key) => hash in key)
  test(`written by ${hash}`, () =>
    check(
      keys,
      writers.counts,
      (count) => adopted(hash, count),
      (key) => key[hash],
    ))
}

test('a string is its UTF-8, and any byte array will do', () => {
  const partition = placement({}, 't', 1000)
  deepEqual(
    [partition('größe'), partition(new TextEncoder().encode('größe'))],
    Array(2).fill(partition(bytes('größe'))),
  )
})

for (const { name, settings: given, topic, partitions, mapping, says } of settings.cases) {
  test(`settings: ${name}`, () => {
    if (mapping === 'error') {
      throws(() => placement(given, topic, partitions), { name: 'RingroadError', message: new RegExp(says) })
      return
    }
    equal(new Settings(given).places(topic), mapping !== null)
    if (mapping !== null) {
      const planned = new Plans()
      planned.accept(bytes('header'), bytes('ringroad 1\n'), 0)
      planned.accept(null, bytes(`ringroad 1\ntopic t 1\nnow ${mapping}\n`), 0)
      const keys = ring.keys.map((key) => fromHex(key.keyHex))
      deepEqual(
        keys.map(placement(given, topic, partitions)),
        keys.map((key) => planned.partition('t', key)),
      )
    }
  })
}

for (const { name, planTopic, records, time, partitions, keysHex = plans.keysHex } of plans.cases) {
  test(`plans: ${name}`, (t) => {
    t.mock.timers.enable({ apis: ['Date'], now: time })
    const folded = new Plans(planTopic)
    records.forEach(({ key, value, timestamp }) => folded.accept(bytes(key), bytes(value), timestamp))
    for (const [topic, expected] of Object.entries(partitions)) {
      const place = () => keysHex.map((key) => folded.partition(topic, fromHex(key)))
      if (expected === 'error') {
        throws(place, RingroadError)
      } else {
        deepEqual(place(), expected ?? keysHex.map(() => undefined))
      }
    }
  })
}
