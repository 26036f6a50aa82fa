// A producer that the Java tests command. NonJavaProducer.java describes the protocol.
const { randomUUID } = require('node:crypto')
const { readFileSync } = require('node:fs')
const { createInterface } = require('node:readline')
const ways = require('./ways')

const FLOOD_BATCH = 1_000

// KafkaJS has no linger, so the option lingerMs changes nothing.
function kafkajs({ brokers, user, password, ca, settings, way, clientId }) {
  const { Kafka, logLevel, Partitioners } = require('kafkajs')
  const { managedProducer } = require('ringroad/kafkajs')
  const kafka = new Kafka({
    clientId,
    brokers: brokers.split(','),
    ssl: ca && { ca: readFileSync(ca) },
    sasl: user && { mechanism: 'plain', username: user, password },
    logLevel: logLevel.INFO,
    logCreator:
      () =>
      ({ log }) =>
        console.error(log.message),
  })
  const config = { createPartitioner: Partitioners.DefaultPartitioner }
  if (way?.startsWith('transaction')) {
    Object.assign(config, { transactionalId: randomUUID(), idempotent: true, maxInFlightRequests: 1 })
  }
  return settings ? managedProducer(kafka, config, settings) : kafka.producer(config)
}

function confluent({ brokers, user, password, ca, settings, way, clientId, lingerMs }) {
  const { Kafka } = require('@confluentinc/kafka-javascript').KafkaJS
  const { managedProducer } = require('ringroad/confluent')
  const log = (line) => console.error(line)
  const logger = { info: log, warn: log, error: log, debug() {}, setLogLevel() {}, namespace: () => logger }
  const sasl = user && { mechanism: 'plain', username: user, password }
  const kafka = new Kafka({
    kafkaJS: {
      brokers: brokers.split(','),
      logger,
      ssl: Boolean(ca),
      ...(sasl && { sasl }),
      ...(clientId && { clientId }),
    },
    ...(ca && { 'ssl.ca.location': ca }),
  })
  const serializer = { serialize: async (topic, key) => Buffer.from(key.hex, 'hex'), close() {} }
  const config = {
    'enable.idempotence': true,
    ...(lingerMs && { 'linger.ms': Number(lingerMs) }),
    ...(way?.startsWith('transaction') && { 'transactional.id': randomUUID() }),
    ...(way === 'serialized' && { 'js.key.serializer.builder': { build: (config) => [serializer, config] } }),
  }
  return settings ? managedProducer(kafka, config, settings) : kafka.producer(config)
}

async function main(options) {
  const { client, way } = options
  const producer = client === 'kafkajs' ? kafkajs(options) : confluent(options)
  const connected = producer.connect()
  await connected.catch(() => {})
  let batch = []

  async function obey(command, topic, count) {
    await connected
    const value = Buffer.alloc(100)
    const flood = Array.from({ length: command === 'flood' ? Number(count) : 0 }, (_, i) => ({
      key: `user-${i}`,
      value,
      // Confluent's client passes this on as it is, where it makes -1 of one that is left out.
      partition: undefined,
    }))
    const start = performance.now()
    await ways[way ?? 'sendBatch'](producer, batch)
    if (flood.length > 0) {
      const sends = Array.from({ length: Math.ceil(flood.length / FLOOD_BATCH) }, (_, i) => ({
        topic,
        messages: flood.slice(i * FLOOD_BATCH, (i + 1) * FLOOD_BATCH),
      }))
      await ways[way ?? 'send'](producer, sends)
    }
    return (performance.now() - start) / 1000
  }

  for await (const line of createInterface({ input: process.stdin })) {
    const words = line.split(' ')
    if (words[0] === 'send') {
      const [, topic, key, value] = words
      const message = { key: key === '-' ? null : Buffer.from(key, 'hex'), value: Buffer.from(value, 'hex') }
      batch.push({ topic, messages: [message] })
    } else if (words[0] === 'metrics') {
      const metrics = producer.planMetrics().get(words[1])
      console.log(
        metrics
          ? `ok 0 ${metrics.planRevision} ${metrics.lastInTouchSecondsAgo} ${metrics.recordsPlacedTotal}`
          : `error Nothing was sent to ${words[1]}`,
      )
    } else {
      console.log(
        await obey(...words).then(
          (seconds) => `ok ${seconds}`,
          (error) => `error ${error.message}`,
        ),
      )
      batch = []
    }
  }
  await producer.disconnect()
  // Node ends by itself unless something still runs.
  setTimeout(() => {
    console.error('Still running:', process.getActiveResourcesInfo())
    process.exit(1)
  }, 20_000).unref()
}

main(JSON.parse(process.argv[2]))
