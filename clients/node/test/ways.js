// The ways in which the driver can send a list of { topic, messages }, and their names.
const Broker = require('kafkajs/src/broker')

const SENDERS = 20
const batched = (sender, topicMessages) => sender.sendBatch({ topicMessages })

async function singly(sender, records) {
  for (const record of records) await sender.send(record)
}

const inTransaction = (send) => async (producer, records) => {
  const transaction = await producer.transaction()
  await send(transaction, records)
  await transaction.commit()
}

const withFields = (fields) => (producer, records) =>
  batched(
    producer,
    records.map(({ topic, messages }) => ({ topic, messages: messages.map((message) => ({ ...message, ...fields })) })),
  )

async function concurrently(producer, records) {
  const unsent = records.values()
  await Promise.all(Array.from({ length: SENDERS }, () => singly(producer, unsent)))
}

/** The first request fails as if its partition had lost its leader, and KafkaJS tries again some 300 ms later. */
async function retried(producer, records) {
  const { produce } = Broker.prototype
  Broker.prototype.produce = async () => {
    Broker.prototype.produce = produce
    throw Object.assign(new Error('The leader has moved'), { type: 'NOT_LEADER_FOR_PARTITION', retriable: true })
  }
  await batched(producer, records).finally(() => (Broker.prototype.produce = produce))
}

module.exports = {
  sendBatch: batched,
  send: singly,
  concurrently,
  retried,
  'transaction-sendBatch': inTransaction(batched),
  'transaction-send': inTransaction(singly),
  'partition-2': withFields({ partition: 2 }),
  serialized: (producer, records) =>
    singly(
      producer,
      records.map(({ topic, messages }) => ({
        topic,
        messages: messages.map(({ key, value }) => ({ key: { hex: key.toString('hex') }, value })),
      })),
    ),
  timestamp: withFields({ timestamp: '1700000000000' }),
}
