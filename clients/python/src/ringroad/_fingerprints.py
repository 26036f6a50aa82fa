"""What a producer remembers of the records that it has placed, as docs/internals/formats.md spells it."""

import base64
import struct
import zlib
from array import array

#: So many fit in a record of Kafka's default size.
MOST_IN_AN_ANSWER = 1 << 17
_HIGHEST_LEVEL = 20


def as_bytes(data: str | bytes) -> bytes:
    """Returns what a client writes for a key or a value, which may be text or any buffer."""
    if type(data) is bytes:
        return data
    return data.encode() if isinstance(data, str) else bytes(memoryview(data))


def fingerprint_of(key: bytes, value: str | bytes | None) -> int:
    return zlib.crc32(b"" if value is None else as_bytes(value), zlib.crc32(key))


class Fingerprints:
    """A list that is thinned to a sample when it is full. All who sample at one level keep the same records."""

    def __init__(self) -> None:
        self._kept = array("I")
        self._level = 0

    def is_full(self) -> bool:
        return len(self._kept) >= MOST_IN_AN_ANSWER

    def add(self, fingerprint: int) -> None:
        while self.is_full() and self._level < _HIGHEST_LEVEL and self._is_sampled(fingerprint):
            self._level += 1
            self._kept = array("I", filter(self._is_sampled, self._kept))
        if not self.is_full() and self._is_sampled(fingerprint):
            self._kept.append(fingerprint)

    def remove(self, fingerprint: int) -> None:
        """Takes out the last one that is equal, if the sample has it."""
        if self._is_sampled(fingerprint):
            for index in reversed(range(len(self._kept))):
                if self._kept[index] == fingerprint:
                    del self._kept[index]
                    return

    def words(self) -> str:
        """Spells them as the words of an answer's line."""
        encoded = base64.b64encode(struct.pack(f">{len(self._kept)}I", *self._kept)).decode()
        return f"{self._level} {encoded}".rstrip()

    def _is_sampled(self, fingerprint: int) -> bool:
        return fingerprint & ((1 << self._level) - 1) == 0
