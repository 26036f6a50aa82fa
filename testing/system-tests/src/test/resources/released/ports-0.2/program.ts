// Uses every public name of the Node package of 0.2, with its type. Only add to this file.
import assert from 'node:assert'
import { Kafka, logLevel, type Producer } from 'kafkajs'
import { type Key, placement, Plans, RingroadError, type RingroadSettings } from 'ringroad'
import { managedProducer } from 'ringroad/kafkajs'

const text: Key = 'order-1001'
const bytes: Key = Buffer.from(text)
const settings: RingroadSettings = { 'ringroad.adopt.partitions': 12, 'ringroad.follow.plans': false }
const placed: number = placement(settings, 'orders', 12)(text)

const plans = new Plans()
assert.throws(() => plans.partition('orders', bytes), RingroadError)
plans.accept(Buffer.from('header'), Buffer.from('ringroad 1\nlog L\n'), 0)
plans.accept(null, Buffer.from('ringroad 1\nlog L\ntopic orders 1 id\nnow slots 150 12 12 12 murmur2 false false\n'), 0)
const planned: number | undefined = plans.partition('orders', bytes)

// These are never connected.
const kafka = new Kafka({ brokers: [], logLevel: logLevel.NOTHING })
const producers: Producer[] = [managedProducer(kafka), managedProducer(kafka, { idempotent: true }, settings)]
assert(producers.every((producer) => typeof producer.send === 'function'))

console.log(`${placed} ${planned}`)
