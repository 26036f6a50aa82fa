const MOST_BYTES = 200

/** What a producer says of itself in its answers. */
export interface Identity {
  readonly id: string
  readonly clientId: string
  readonly host: string
  readonly library: string
  readonly libraryVersion: string
  readonly ringroadVersion: string
  readonly lingerMs: number
  /** 0 if there is no limit. */
  readonly deliveryTimeoutMs: number
  readonly failsOutOfTouch: boolean
}

/** Adds the lines that say whose answer it is. */
export function sign(answer: string, who: Identity): string {
  const client = [who.clientId, who.host, who.library, who.libraryVersion, who.ringroadVersion]
  return (
    `${answer}producer ${who.id}\n` +
    `client ${client.map(word).join(' ')}\n` +
    `delivery ${who.lingerMs} ${who.deliveryTimeoutMs} ${who.failsOutOfTouch ? 'fail' : 'keep'}\n`
  )
}

export function word(text: string): string {
  return Buffer.from(text)
    .toString('latin1', 0, MOST_BYTES)
    .replace(/[^A-Za-z0-9._-]/g, (byte) => `%${Buffer.from(byte, 'latin1').toString('hex').toUpperCase()}`)
}
