"""The three layouts of docs/internals/mapping.md. A ring gives the owner of a 32-bit position."""

from array import array
from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache

from ._hashes import murmur2

LAYOUTS = ("slots", "vnodes", "redis")
SLOTS = 1 << 16
MAX_PARTITIONS = 1 << 14
MAX_POINTS = 1 << 23
_REDIS_SLOTS = 1 << 14


@lru_cache(maxsize=32)
def ring(layout: str, partitions: int, vnodes: int) -> Callable[[int], int]:
    if layout == "vnodes":
        return _points(partitions, vnodes)
    table, shift = (slot_table(partitions), 16) if layout == "slots" else (slot_table(partitions, _REDIS_SLOTS), 18)
    return lambda position: table[position >> shift]


@lru_cache(maxsize=32)
def slot_table(partitions: int, slots: int = SLOTS) -> "array[int]":
    owned = [list(range(slots))]
    for count in range(2, partitions + 1):
        quota, extra = divmod(slots, count)
        last_quota, last_extra = divmod(slots, count - 1)
        given: list[int] = []
        # While the quota stays, only those that lose their extra slot give.
        for giver in range(extra, last_extra) if quota == last_quota else range(count - 1):
            kept = quota + (giver < extra)
            given += owned[giver][kept:]
            del owned[giver][kept:]
        owned.append(sorted(given))
    table = array("H", bytes(2 * slots))
    for partition, own in enumerate(owned):
        for slot in own:
            table[slot] = partition
    return table


def _points(partitions: int, vnodes: int) -> Callable[[int], int]:
    owner_at: dict[int, int] = {}
    for partition in sorted(range(partitions), key=str):
        for point in range(vnodes):
            owner_at.setdefault(murmur2(b"%d#%d" % (partition, point)), partition)
    positions = array("L", sorted(owner_at))
    owners = array("H", [owner_at[position] for position in (*positions, positions[0])])
    return lambda position: owners[bisect_left(positions, position)]
