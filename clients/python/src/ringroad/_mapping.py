"""Where a topic's keys go: docs/internals/mapping.md, and the slot overrides of docs/internals/formats.md."""

import contextlib
import struct
from binascii import crc_hqx
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ._hashes import ADOPTED, murmur2
from ._ring import MAX_PARTITIONS, MAX_POINTS, SLOTS, ring, slot_table


class SlotOverride(NamedTuple):
    """Sends one partition's keys within a range of slots to another partition."""

    source: int
    first_slot: int
    last_slot: int
    target: int


@dataclass(frozen=True)
class Mapping:
    """Raises ValueError unless its parts fit together."""

    layout: str
    vnodes: int
    ring: int
    active: int
    adopted_at: int
    adopted_hash: str
    tags: bool
    skip_schema_id: bool
    overrides: tuple[SlotOverride, ...] = ()

    def __post_init__(self) -> None:
        if not 1 <= self.active <= self.ring <= MAX_PARTITIONS or self.adopted_at > self.ring:
            raise ValueError(f"its partition counts do not fit together, or are above {MAX_PARTITIONS}")
        if self.layout == "vnodes" and not 1 <= self.vnodes * self.ring <= MAX_POINTS:
            raise ValueError(f"a ring takes 1 to {MAX_POINTS} points")
        last = (-1, 0)
        for source, first_slot, last_slot, target in self.overrides:
            if (source, first_slot) <= last or not first_slot <= last_slot < SLOTS or max(source, target) >= self.ring:
                raise ValueError("one of its slot overrides is out of order or out of range")
            last = (source, last_slot)

    def __str__(self) -> str:
        adopted = f", adopted from {self.adopted_hash} at {self.adopted_at}" if self.adopted_at else ""
        overrides = f", with {len(self.overrides)} slot overrides" if self.overrides else ""
        return f"layout {self.layout} on {self.active} partitions{adopted}{overrides}"


class Placer:
    """Looks keys up under a mapping."""

    __slots__ = ("mapping", "partition")

    def __init__(self, mapping: Mapping) -> None:
        self.mapping = mapping
        self.partition: Callable[[bytes], int] = _lookup(mapping)


def _lookup(mapping: Mapping) -> Callable[[bytes], int]:
    if mapping.layout == "slots" and not mapping.tags and not mapping.skip_schema_id:
        with contextlib.suppress(ImportError):
            return _native_lookup(mapping)
    cell_of = _cells(mapping)
    active = mapping.active
    active_ring = ring(mapping.layout, active, mapping.vnodes)
    overrides = mapping.overrides

    def partition(key: bytes) -> int:
        owner, slot = cell_of(key)
        # Slot overrides sort as tuples, so this counts those that begin at the key's cell or before it.
        begun = bisect_right(overrides, (owner, slot, SLOTS))
        if begun and (last := overrides[begun - 1]).source == owner and slot <= last.last_slot:
            owner = last.target
        return owner if owner < active else active_ring(slot << 16)

    return partition


def _native_lookup(mapping: Mapping) -> Callable[[bytes], int]:
    from ._native import lookup

    table, active_table = slot_table(mapping.ring).tobytes(), slot_table(mapping.active).tobytes()
    overrides = b"".join(struct.pack("=4I", *override) for override in mapping.overrides)
    adopted_hash = None if mapping.adopted_hash == "murmur2" else ADOPTED[mapping.adopted_hash]
    return lookup(table, active_table, overrides, mapping.adopted_at, mapping.active, adopted_hash)


def _cells(mapping: Mapping) -> Callable[[bytes], tuple[int, int]]:
    """Returns the function from a key to its cell: its partition before any slot override, and its slot."""
    owner_at = ring(mapping.layout, mapping.ring, mapping.vnodes)
    adopted_at = mapping.adopted_at
    adopted_hash = ADOPTED[mapping.adopted_hash]
    redis = mapping.layout == "redis"
    tags = mapping.tags or redis
    skips = mapping.skip_schema_id

    def cell(key: bytes) -> tuple[int, int]:
        hashed = _past_schema_id(key) if skips else key
        if tags:
            hashed = _tag(hashed)
        position = (crc_hqx(hashed, 0) & 0x3FFF) << 18 if redis else murmur2(hashed)
        owner = owner_at(position)
        return (owner if owner >= adopted_at else adopted_hash(key) % adopted_at), position >> 16

    return cell


def _past_schema_id(key: bytes) -> bytes:
    if len(key) >= 5 and key[0] == 0:
        return key[5:]
    return key[17:] if len(key) >= 17 and key[0] == 1 else key


def _tag(key: bytes) -> bytes:
    start = key.find(b"{") + 1
    end = key.find(b"}", start)
    return key[start:end] if 0 < start < end else key
