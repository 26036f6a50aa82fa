// Uses every public name that the Node package of 0.3 adds, with its type. Only add to this file.
import assert from 'node:assert'
import { KafkaJS } from '@confluentinc/kafka-javascript'
import { Kafka, logLevel } from 'kafkajs'
import { placement, Plans, type RingroadSettings } from 'ringroad'
import * as confluent from 'ringroad/confluent'
import * as kafkajs from 'ringroad/kafkajs'

const key = 'order-1001'
const settings: RingroadSettings = { 'ringroad.adopt.partitions': 12, 'ringroad.out.of.touch': 'fail' }
const placed: number = placement(settings, 'orders', 12)(key)

const plans = new Plans('_ringroad')
plans.accept(Buffer.from('header'), Buffer.from('ringroad 1\nlog L\n'), 0)
plans.accept(null, Buffer.from('ringroad 1\nlog L\ntopic orders 1 id\nnow slots 150 12 12 12 murmur2 false false\n'), 0)

// These are never connected.
const first: kafkajs.ManagedProducer = kafkajs.managedProducer(new Kafka({ brokers: [], logLevel: logLevel.NOTHING }))
const second: confluent.ManagedProducer = confluent.managedProducer(new KafkaJS.Kafka(), { 'linger.ms': 5 }, settings)
const plain: KafkaJS.Producer[] = [second, confluent.managedProducer(new KafkaJS.Kafka())]
assert(plain.every((producer) => typeof producer.send === 'function'))

const ofFirst: Map<string, kafkajs.TopicMetrics> = first.planMetrics()
const ofSecond: Map<string, confluent.TopicMetrics> = second.planMetrics()
const figures: number[] = [...ofFirst.values(), ...ofSecond.values()].flatMap((metrics) => [
  metrics.planRevision,
  metrics.lastInTouchSecondsAgo,
  metrics.recordsPlacedTotal,
])
assert.deepEqual(figures, [])

console.log(`${placed} ${plans.partition('orders', key)}`)
