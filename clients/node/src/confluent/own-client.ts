/** What Ringroad's own clients beside a producer have in common. */
import { type Client, CODES, type LibrdKafkaError, type Metadata } from '@confluentinc/kafka-javascript'

export type ClientConfig = Record<string, unknown>

/** A switch is announced only seconds ahead, so a broker that has gone silent must not be waited for long. */
export const REQUEST_TIMEOUT_MS = 6_000

/** Those of a producer's settings that are about reaching the brokers. */
const CONNECTION_SETTINGS =
  /^(bootstrap|metadata\.broker|metadata\.recovery|client\.dns|security|ssl|sasl|enable\.ssl|enable\.sasl|https|socket|broker|reconnect|connections|api\.version|plugin|oauthbearer)[._]/

/** Returns the settings of a client that reaches the brokers as the producer does, and creates no topic. */
export function ownConfig(producer: ClientConfig, clientId: string): ClientConfig {
  return {
    ...Object.fromEntries(Object.entries(producer).filter(([name]) => CONNECTION_SETTINGS.test(name))),
    'client.id': clientId,
    'allow.auto.create.topics': false,
    'enable.metrics.push': false,
    'socket.timeout.ms': REQUEST_TIMEOUT_MS - 1_000,
    'reconnect.backoff.ms': 100,
    'reconnect.backoff.max.ms': 500,
    // Ringroad reports trouble itself, once.
    log_level: 2,
  }
}

/** With no listener, such an event would end the process. A failed OAuth refresh gives one, and also fails the client's calls. */
export function ignoreErrorEvents(client: NodeJS.EventEmitter): void {
  client.on('error', () => undefined)
}

/** Turns a call with one of the client's callbacks into a promise. */
export function answerOf<T>(
  call: (callback: (error: Error | LibrdKafkaError | null, answer: T) => void) => unknown,
): Promise<T> {
  return new Promise((resolve, reject) => {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- It is an Error, though not by its type.
    call((error, answer) => (error ? reject(error) : resolve(answer)))
  })
}

/** Asks a broker about one topic. It returns 0 for one that has no partitions to show. */
export async function partitionCount(client: Client<never>, topic: string): Promise<number> {
  const question = { topic, allTopics: false, timeout: REQUEST_TIMEOUT_MS }
  const { topics } = await answerOf<Metadata>((callback) => client.getMetadata(question, callback))
  return topics.find(({ name }) => name === topic)?.partitions.length ?? 0
}

export async function connect(client: Client<never>, topic: string): Promise<void> {
  if (!client.isConnected()) {
    await answerOf((callback) => client.connect({ topic, allTopics: false, timeout: REQUEST_TIMEOUT_MS }, callback))
  }
}

export async function disconnect(client: Client<never>): Promise<void> {
  if (client.isConnected()) {
    await answerOf((callback) => client.disconnect(callback))
  }
}

export function saysTopicIsMissing(error: unknown): boolean {
  const { ERR_UNKNOWN_TOPIC_OR_PART, ERR__UNKNOWN_TOPIC, ERR__UNKNOWN_PARTITION } = CODES.ERRORS
  return [ERR_UNKNOWN_TOPIC_OR_PART, ERR__UNKNOWN_TOPIC, ERR__UNKNOWN_PARTITION].some((code) => hasCode(error, code))
}

export function saysTopicIsDenied(error: unknown): boolean {
  return hasCode(error, CODES.ERRORS.ERR_TOPIC_AUTHORIZATION_FAILED)
}

function hasCode(error: unknown, code: number): boolean {
  return error instanceof Object && Reflect.get(error, 'code') === code
}
