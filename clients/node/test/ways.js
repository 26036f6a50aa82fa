// The ways in which the driver can send a list of { topic, messages }, each with one message.
const batched = (sender, topicMessages) => sender.sendBatch({ topicMessages })

async function singly(sender, records) {
  for (const record of records) await sender.send(record)
}

const inTransaction = (send) => async (producer, records) => {
  const transaction = await producer.transaction()
  await send(transaction, records)
  await transaction.commit()
}

module.exports = {
  sendBatch: batched,
  send: singly,
  'transaction-sendBatch': inTransaction(batched),
  'transaction-send': inTransaction(singly),
  'partition-2': (producer, records) =>
    batched(
      producer,
      records.map(({ topic, messages }) => ({ topic, messages: [{ ...messages[0], partition: 2 }] })),
    ),
}
