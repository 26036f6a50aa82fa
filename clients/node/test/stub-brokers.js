// A managed producer whose KafkaJS is real. Only its calls to a broker are not.
const { setImmediate: turn } = require('node:timers/promises')
const { Kafka, logLevel } = require('kafkajs')
const Broker = require('kafkajs/src/broker')
const { createErrorFromCode, errorCodes } = require('kafkajs/src/protocol/error')
const { managedProducer } = require('ringroad/kafkajs')

const plan = (revision, count) =>
  `ringroad 1\ntopic t ${revision}\nnow slots 150 ${count} ${count} 0 murmur2 false false\n`

function stubbed(t, settings = {}) {
  const world = {
    partitions: 1,
    staleAnswers: 0,
    down: false,
    written: [],
    fetches: 0,
    answers: [],
    warnings: [],
    /** The topics of every request for metadata, with whether it lets a broker create them. */
    asked: new Map(),
    /** By topic, the type of error with which the brokers refuse every request. */
    errors: {},
    /** The brokers through which answers were written, until they are disconnected. */
    answering: new Set(),
    /** Each is a plan's text, or { key, value, timestamp }. */
    records: ['ringroad 1\n', plan(1, 1)],
  }
  const stub = (name, answer) =>
    t.mock.method(Broker.prototype, name, async function (request) {
      await turn()
      if (world.down && name !== 'disconnect') throw new Error('The broker is down')
      return answer(request, this)
    })
  const refuse = (topic) => {
    const error = errorCodes.find(({ type }) => type === world.errors[topic])
    if (error) throw createErrorFromCode(error.code)
  }
  stub('connect', () => {})
  stub('disconnect', (_, broker) => world.answering.delete(broker))
  // The producer refreshes its metadata from broker 1, which alone can lag.
  t.mock.method(Broker.prototype, 'isConnected', function () {
    return !world.down && this.nodeId !== 2
  })
  stub('metadata', (topics, { nodeId, allowAutoTopicCreation }) => {
    topics.forEach((topic) => world.asked.set(topic, allowAutoTopicCreation))
    topics.forEach(refuse)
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
  stub('fetch', ({ topics: [{ topic }] }) => {
    refuse(topic)
    world.fetches++
    const messages = world.records.map((record, offset) => {
      const {
        key = offset ? 'k' : 'header',
        value,
        timestamp,
      } = typeof record === 'string' ? { value: record } : record
      return { offset, key: Buffer.from(key), value: value && Buffer.from(value), timestamp }
    })
    return { responses: [{ partitions: [{ messages }] }] }
  })
  stub('produce', ({ topicData: [{ topic, partitions }] }, broker) => {
    refuse(topic)
    if (topic === '_ringroad-answers') {
      world.answering.add(broker)
      world.answers.push(String(partitions[0].messages[0].value))
      return { topics: [] }
    }
    world.written.push(
      ...partitions.flatMap(({ partition, messages }) => messages.map(({ value }) => value + partition)),
    )
    return { topics: [] }
  })
  const producer = managedProducer(
    new Kafka({
      clientId: 'check out',
      brokers: ['127.0.0.1:1'],
      logLevel: logLevel.WARN,
      logCreator:
        () =>
        ({ namespace, log }) =>
          namespace === 'Ringroad' && world.warnings.push(log.message),
      retry: { retries: 0 },
    }),
    { retry: { retries: 1, initialRetryTime: 1 } },
    settings,
  )
  t.after(() => producer.disconnect())
  return [world, producer, (value) => producer.send({ topic: 't', messages: [{ key: 'a', value }] })]
}

module.exports = { plan, stubbed }
