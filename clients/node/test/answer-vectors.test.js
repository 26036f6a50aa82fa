// The roll calls and answers that every language shares.
const { deepEqual, equal, fail, match } = require('node:assert/strict')
const { test } = require('node:test')
const { Plans } = require('ringroad')
const { placeBatch } = require('../dist/kafkajs/batch')
const { fingerprintOf, Fingerprints } = require('../dist/rollcall/fingerprints')
const { word } = require('../dist/rollcall/identity')
const { Notes } = require('../dist/rollcall/notes')
const { Participants } = require('../dist/rollcall/participants')

const vectors = require('../../../vectors/answer-vectors.json')

const bytes = (text) => (text === null ? null : Buffer.from(text))

test('fingerprints, of strings and of buffers', () => {
  for (const { key, value, fingerprint } of vectors.fingerprints) {
    deepEqual([fingerprintOf(key, value), fingerprintOf(bytes(key), bytes(value))], [fingerprint, fingerprint])
  }
  equal(fingerprintOf('k1', Buffer.from(new ArrayBuffer(0))), fingerprintOf('k1', null))
})

test('words', () => {
  for (const { text, word: expected } of vectors.words) equal(word(text), expected)
})

for (const { records, level, kept, crc32OfBase64 } of vectors.samples) {
  test(`a sample of ${records} records`, () => {
    const sample = new Fingerprints()
    for (let i = 0; i < records; i++) sample.add(fingerprintOf('k1', String(i)))
    const [spelt, base64] = String(sample).split(' ')
    deepEqual(
      [Number(spelt), Buffer.from(base64, 'base64').length / 4, fingerprintOf(base64, null)],
      [level, kept, crc32OfBase64],
    )
  })
}

test('a change that has no room forgets its fingerprints, which then count as unnoted', () => {
  const notes = new Notes('c', 't')
  for (let i = 0; i <= 131_072; i++) notes.keep(1, { wall: 0, elapsed: 10 })
  match(notes.answer(1, false, { wall: 0, elapsed: 15 }), /placed 131073\nunnoted 5\nfingerprints 0 AAAAAQ==\n$/)
})

for (const { name, outOfTouch, maxBlockMs, steps } of vectors.cases) {
  test(name, () => {
    let now = { wall: 1_000_000_000, elapsed: 0 }
    const participants = new Participants(new Plans(), outOfTouch === 'fail', maxBlockMs, now)
    const { contact } = participants
    const jump = ({ wall, elapsed }) => (now = { wall: now.wall + wall, elapsed: now.elapsed + elapsed })
    const pass = (inTouch) => (millis) => {
      for (let passed = 0; passed < millis; passed += 100) {
        contact.awake(jump({ wall: 100, elapsed: 100 }))
        if (inTouch) contact.inTouch(now)
      }
    }
    const take = {
      record: ({ key, value, timestamp }) => participants.accept(bytes(key), bytes(value), timestamp, now),
      inTouch: () => contact.inTouch(now),
      refused: () => contact.refused(),
      run: pass(true),
      cutOff: pass(false),
      jump,
      send: ({ topic, key, value, expect }, where) => {
        const message = { key, value }
        const obstacle = placeBatch([{ topic, messages: [message] }], participants, now)
        equal(obstacle ?? message.partition ?? 'notByPlan', expect, where)
      },
      answers: (expected) => deepEqual(participants.answers(false, now), expected),
      close: (expected) => deepEqual(participants.answers(true, now), expected),
    }
    steps.forEach((step, i) => {
      const [[kind, details]] = Object.entries(step)
      const action = take[kind] ?? (() => fail(`Unknown step ${kind}`))
      action(details, `step ${i + 1}: ${JSON.stringify(step)}`)
    })
  })
}
