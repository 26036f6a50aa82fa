import { crc32 } from 'node:zlib'

/** So many fit in a record of Kafka's default size. */
const MOST_IN_AN_ANSWER = 1 << 17
const HIGHEST_LEVEL = 20

/** A key or a value as it reaches the log. A string stands for its UTF-8. */
export type Serialized = Buffer | string

export function fingerprintOf(key: Serialized, value: Serialized | null): number {
  // Given a buffer with no memory behind it, zlib forgets the checksum so far.
  return value === null || value.length === 0 ? crc32(key) : crc32(value, crc32(key))
}

/**
 * A list of records' fingerprints, which is thinned to a sample when it is full. Since a fingerprint itself decides
 * whether it is in the sample, all who sample at one level keep the same records.
 */
export class Fingerprints {
  private kept: number[] = []
  private level = 0

  isFull(): boolean {
    return this.kept.length >= MOST_IN_AN_ANSWER
  }

  add(fingerprint: number): void {
    while (this.isFull() && this.level < HIGHEST_LEVEL && this.isSampled(fingerprint)) {
      this.level++
      this.kept = this.kept.filter((each) => this.isSampled(each))
    }
    if (!this.isFull() && this.isSampled(fingerprint)) {
      this.kept.push(fingerprint)
    }
  }

  /** Spells them as the words of an answer's line. */
  toString(): string {
    const bytes = Buffer.alloc(4 * this.kept.length)
    this.kept.forEach((fingerprint, i) => bytes.writeUInt32BE(fingerprint, 4 * i))
    return bytes.length === 0 ? String(this.level) : `${this.level} ${bytes.toString('base64')}`
  }

  private isSampled(fingerprint: number): boolean {
    return (fingerprint & ((1 << this.level) - 1)) === 0
  }
}
