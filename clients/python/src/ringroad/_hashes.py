"""The hashes of docs/internals/mapping.md, as unsigned 32-bit numbers."""

import struct
import zlib
from collections.abc import Callable

_SEED = 0x9747B28C
_M = 0x5BD1E995
_MASK = 0xFFFFFFFF
_SIGN = 0x80000000


def pure_murmur2(key: bytes) -> int:
    length = len(key)
    h = _SEED ^ length
    block: int
    for block in struct.unpack_from(f"<{length >> 2}I", key):
        k = block * _M & _MASK
        h = (h * _M ^ (k ^ k >> 24) * _M) & _MASK
    if length & 3:
        h = (h ^ int.from_bytes(key[length & ~3 :], "little")) * _M & _MASK
    h = (h ^ h >> 13) * _M & _MASK
    return h ^ h >> 15


murmur2: Callable[[bytes], int]
try:
    from ._native import murmur2
except ImportError:
    murmur2 = pure_murmur2


def _signed(value: int) -> int:
    return (value ^ _SIGN) - _SIGN


def _fnv1a(key: bytes) -> int:
    h = 0x811C9DC5
    for byte in key:
        h = (h ^ byte) * 0x01000193 & _MASK
    return h


def _kafkajs_legacy_hash(key: bytes) -> int:
    """Has the two slips of KafkaJS 1: products are rounded to doubles, and a short last block is mixed in twice."""

    def times_m(value: int) -> int:
        return int(float(_signed(value)) * _M) & _MASK

    h = _SEED ^ len(key)
    block = 0
    for at in range(0, len(key), 4):
        block = int.from_bytes(key[at : at + 4], "little")
        k = times_m(block)
        h = times_m(h) ^ times_m(k ^ k >> 24)
    if len(key) & 3:
        h = times_m(h ^ block)
    h = times_m(h ^ h >> 13)
    return h ^ h >> 15


def _java_hashcode(key: bytes) -> int:
    try:
        text = key.decode().encode("utf-16-le")
        units = struct.unpack(f"<{len(text) >> 1}H", text)
    except UnicodeDecodeError:
        units = tuple(key)
    h = 0
    for unit in units:
        h = (31 * h + unit) & _MASK
    return h


#: For each partitioner that a topic can be adopted from, the number that it takes modulo the partition count.
ADOPTED: dict[str, Callable[[bytes], int]] = {
    "murmur2": lambda key: murmur2(key) & ~_SIGN,
    "crc32": zlib.crc32,
    "fnv1a": lambda key: abs(_signed(_fnv1a(key))),
    "fnv1a-masked": lambda key: _fnv1a(key) & ~_SIGN,
    "murmur2-unmasked": murmur2,
    "kafkajs-legacy": lambda key: _kafkajs_legacy_hash(key) & ~_SIGN,
    "java-hashcode": lambda key: abs(_signed(_java_hashcode(key))) & ~_SIGN,
}
