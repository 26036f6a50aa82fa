import { type ICustomPartitioner, type PartitionerArgs, Partitioners } from 'kafkajs'

import { RingroadError } from '../errors'
import { readClocks } from '../moment'
import type { ProducerTopics } from '../producer-topics'
import type { Participants } from '../rollcall/participants'
import { serialized } from './batch'
import type { MissingPartitions } from '../follow/missing-partitions'

/** KafkaJS goes by this name to refresh its metadata, and then tries again. */
class PartitionNotKnown extends Error {
  override readonly name = 'KafkaJSMetadataNotLoaded'
  readonly retriable = true
}

/**
 * Places what `placeBatch` has left, and checks that KafkaJS knows each partition.
 *
 * Both write their choice into each message, which must therefore be a copy. KafkaJS asks again on every retry and skips
 * the brokers that have answered, so a choice that changed at a switch would lose or double the record.
 *
 * They write a timestamp too, taken before they choose. KafkaJS would take one as it encodes each try, and a
 * resize blames the producer for a record in its old partition that is stamped after the switch.
 */
export function partitioner(
  producerTopics: ProducerTopics,
  missing: MissingPartitions,
  createFallback: ICustomPartitioner,
  participants: () => Participants | undefined,
): (args: PartitionerArgs) => number {
  const fallback = createFallback()
  const keyless = Partitioners.DefaultPartitioner()
  return (args) => {
    const { topic, message, partitionMetadata } = args
    const sentAt = message.timestamp || Date.now()
    const placer = producerTopics.placer(topic, partitionMetadata.length)
    if (placer === undefined) {
      return fallback(args)
    }
    message.timestamp ||= String(sentAt)
    const key = serialized(message.key)
    if (key === null) {
      const inUse = partitionMetadata.filter(({ partitionId }) => partitionId < placer.mapping.active)
      message.partition ??= keyless({ topic, message, partitionMetadata: inUse })
    } else {
      // A plan places it here only if the topic had none when its batch was placed.
      message.partition ??=
        participants()?.of(topic).place(key, serialized(message.value), readClocks()) ?? placer.partition(key)
    }
    // In both cases KafkaJS would drop the record, and report success.
    if (!(message.partition >= 0)) {
      throw new RingroadError(
        `A message for topic ${topic} names partition ${message.partition}; leave it out to follow the plan`,
      )
    }
    if (message.partition >= partitionMetadata.length) {
      if (message.partition < placer.mapping.active) {
        missing.throwIfGone(topic)
        // The answer is there for KafkaJS's next try.
        void missing.ask(topic)
      }
      throw new PartitionNotKnown(
        `Topic ${topic} needs partition ${message.partition}, but the brokers show ${partitionMetadata.length}`,
      )
    }
    return message.partition
  }
}
