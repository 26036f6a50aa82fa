import type { Message, TopicMessages } from 'kafkajs'

import type { Moment } from '../moment'
import type { Serialized } from '../rollcall/fingerprints'
import type { Obstacle } from '../rollcall/participant'
import type { Participants } from '../rollcall/participants'

/** Partitions and timestamps are written into the messages, and the caller may send its own again. */
export function copy({ topic, messages }: TopicMessages): TopicMessages {
  // KafkaJS says what is wrong with anything but an array.
  return { topic, messages: Array.isArray(messages) ? messages.map((message) => ({ ...message })) : messages }
}

/** Returns what KafkaJS writes for a key or a value, whatever its type. */
export function serialized(field: Message['key']): Serialized | null {
  return field === null || field === undefined ? null : Buffer.isBuffer(field) ? field : String(field)
}

/**
 * Gives each message that a plan places its partition and a timestamp, all at one moment, or else changes nothing and
 * returns the obstacle.
 */
export function placeBatch(batch: TopicMessages[], participants: Participants, now: Moment): Obstacle | undefined {
  // A resize would wait for records that were claimed, and that KafkaJS then refused.
  if (!batch.every(isWellFormed)) {
    return undefined
  }
  for (const { topic, messages } of batch) {
    const participant = participants.of(topic)
    for (const message of messages) {
      const obstacle = hasPartition(message) ? undefined : participant.obstacle(serialized(message.key), now)
      if (obstacle !== undefined) {
        return obstacle
      }
    }
  }
  const timestamp = String(now.wall)
  for (const { topic, messages } of batch) {
    const participant = participants.of(topic)
    for (const message of messages) {
      const key = hasPartition(message) ? null : serialized(message.key)
      const partition = key === null ? undefined : participant.place(key, serialized(message.value), now)
      if (partition !== undefined) {
        message.partition = partition
        message.timestamp ||= timestamp
      }
    }
  }
  return undefined
}

function hasPartition({ partition }: Message): boolean {
  return partition !== undefined && partition !== null
}

function isWellFormed({ topic, messages }: TopicMessages): boolean {
  return Boolean(topic) && Array.isArray(messages) && messages.every(({ value }) => value !== undefined)
}
