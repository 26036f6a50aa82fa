/* eslint-disable @typescript-eslint/no-require-imports -- An import cannot leave src, and bundlers follow a require. */
import { randomUUID } from 'node:crypto'
import { hostname } from 'node:os'

import type { Identity } from '../rollcall/identity'

interface Manifest {
  version: string
}

/** Leaves out the client id, which only a connection shows. */
export function newIdentity(failsOutOfTouch: boolean): Omit<Identity, 'clientId'> {
  return {
    id: randomUUID(),
    host: hostname(),
    library: 'kafkajs',
    libraryVersion: (require('kafkajs/package.json') as Manifest).version,
    ringroadVersion: (require('../../package.json') as Manifest).version,
    // KafkaJS sends at once. It limits its tries, but not the time that a request spends in its queue.
    lingerMs: 0,
    deliveryTimeoutMs: 0,
    failsOutOfTouch,
  }
}
