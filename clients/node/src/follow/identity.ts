/* eslint-disable @typescript-eslint/no-require-imports -- An import cannot leave src, and bundlers follow a require. */
import { randomUUID } from 'node:crypto'
import { hostname } from 'node:os'

import type { Identity } from '../rollcall/identity'

export interface Manifest {
  version: string
}

/** The part of an identity that does not depend on the client. */
export type ProducerIdentity = Pick<Identity, 'id' | 'host' | 'ringroadVersion' | 'failsOutOfTouch'>

export function newIdentity(failsOutOfTouch: boolean): ProducerIdentity {
  const ringroadVersion = (require('../../package.json') as Manifest).version
  return { id: randomUUID(), host: hostname(), ringroadVersion, failsOutOfTouch }
}
