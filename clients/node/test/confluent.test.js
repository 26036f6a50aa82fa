// Faults of the producer for Confluent's client that a real broker cannot be made to show on cue.
const { deepEqual, rejects } = require('node:assert/strict')
const { test } = require('node:test')
const { ConfluentAnswerConnection } = require('../dist/confluent/answer-connection')
const { ConfluentReader } = require('../dist/confluent/plan-topic-reader')
const { RecordQueue } = require('../dist/confluent/record-queue')
const { ProducerTopics } = require('../dist/producer-topics')
const { Settings } = require('../dist/settings')

test("a failed OAuth refresh fails the calls of Ringroad's own clients, and does not end the process", async () => {
  // The test runner would not count one against this test, since it comes from the client's own thread.
  const fatal = []
  process.on('unhandledRejection', (error) => fatal.push(error.message))
  let refreshes = 0
  // It names no broker, since a client asks for its token first.
  const config = {
    'security.protocol': 'sasl_plaintext',
    'sasl.mechanisms': 'OAUTHBEARER',
    oauthbearer_token_refresh_cb: () => Promise.reject(new Error(`no token at try ${++refreshes}`)),
  }
  const reader = new ConfluentReader(config, '_ringroad')
  const answers = new ConfluentAnswerConnection(config, '_ringroad-answers', {})
  const [attempt] = await Promise.all([answers.write(''), rejects(reader.start())])
  await Promise.all([reader.close(), answers.close()])
  deepEqual({ attempt, refreshes, fatal }, { attempt: 'failed', refreshes: 2, fatal: [] })
})

test('a message that has waited long behind another still asks for the partitions of its own topic', async (t) => {
  let now = 0
  t.mock.method(performance, 'now', () => now)
  const written = []
  const inner = {
    produce: (topic) => written.push(topic),
    getMetadata({ topic }, callback) {
      now += 60_000
      callback(null, { topics: [{ name: topic, partitions: [{}] }] })
    },
  }
  const settings = new Settings({ 'ringroad.follow.plans': false, 'ringroad.layout': 'slots' })
  const queue = new RecordQueue(inner, settings, new ProducerTopics(settings, () => undefined), undefined)
  const failures = []
  for (const topic of ['first', 'second']) {
    inner.produce(topic, -1, null, 'key', 0, { reject: (error) => failures.push(error) })
  }
  await queue.handedOver()
  deepEqual({ written, failures }, { written: ['first', 'second'], failures: [] })
})
