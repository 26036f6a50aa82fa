/** The hashes of docs/internals/mapping.md. */
import { isUtf8 } from 'node:buffer'
import { crc32 } from 'node:zlib'

const SEED = 0x9747b28c
const M = 0x5bd1e995
const UNSIGNED = 0x7fffffff

/** Reads four bytes, with zeros past the end. */
function block(key: Buffer, at: number): number {
  return (key[at] ?? 0) | ((key[at + 1] ?? 0) << 8) | ((key[at + 2] ?? 0) << 16) | ((key[at + 3] ?? 0) << 24)
}

export function murmur2(key: Buffer): number {
  let h = SEED ^ key.length
  let at = 0
  for (; at + 4 <= key.length; at += 4) {
    const k = Math.imul(block(key, at), M)
    h = Math.imul(h, M) ^ Math.imul(k ^ (k >>> 24), M)
  }
  if (at < key.length) {
    h = Math.imul(h ^ block(key, at), M)
  }
  h = Math.imul(h ^ (h >>> 13), M)
  return (h ^ (h >>> 15)) >>> 0
}

/** Has the two slips of KafkaJS 1: products are rounded to doubles, and a short last block is mixed in twice. */
function kafkaJSLegacyHash(key: Buffer): number {
  const timesM = (value: number): number => (value * M) | 0
  let h = SEED ^ key.length
  for (let at = 0; at < key.length; at += 4) {
    const k = timesM(block(key, at))
    h = timesM(h) ^ timesM(k ^ (k >>> 24))
  }
  if (key.length % 4 !== 0) {
    h = timesM(h ^ block(key, key.length & ~3))
  }
  h = timesM(h ^ (h >>> 13))
  return h ^ (h >>> 15)
}

function fnv1a(key: Buffer): number {
  return key.reduce((h, byte) => Math.imul(h ^ byte, 0x01000193), 0x811c9dc5 | 0)
}

function javaHashCode(key: Buffer): number {
  const text = key.toString(isUtf8(key) ? 'utf8' : 'latin1')
  let h = 0
  for (let i = 0; i < text.length; i++) {
    h = (31 * h + text.charCodeAt(i)) | 0
  }
  return h
}

/** CRC-16/XMODEM, a byte at a time. */
export function crc16(key: Buffer): number {
  return key.reduce((crc, byte) => {
    let x = (crc >>> 8) ^ byte
    x ^= x >>> 4
    return ((crc << 8) ^ (x << 12) ^ (x << 5) ^ x) & 0xffff
  }, 0)
}

/** For each partitioner that a topic can be adopted from, the number that it takes modulo the partition count. */
export const ADOPTED = {
  murmur2: (key) => murmur2(key) & UNSIGNED,
  crc32: (key) => crc32(key),
  fnv1a: (key) => Math.abs(fnv1a(key)),
  'fnv1a-masked': (key) => fnv1a(key) & UNSIGNED,
  'murmur2-unmasked': murmur2,
  'kafkajs-legacy': (key) => kafkaJSLegacyHash(key) & UNSIGNED,
  'java-hashcode': (key) => Math.abs(javaHashCode(key)) & UNSIGNED,
} satisfies Record<string, (key: Buffer) => number>

export type Hash = keyof typeof ADOPTED
export const HASHES = Object.keys(ADOPTED) as Hash[]
