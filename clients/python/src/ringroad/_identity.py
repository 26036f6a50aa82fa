"""What a producer says of itself in its answers."""

import functools
import importlib.metadata
import math
import re
import secrets
import socket
from dataclasses import dataclass, field

_MOST_BYTES = 200


@dataclass
class ProducerIdentity:
    client_id: str
    library: str
    library_version: str
    linger_ms: float
    #: Infinite if there is no limit.
    delivery_timeout_ms: float
    id: str = field(default_factory=lambda: secrets.token_hex(8))

    def lines(self, out_of_touch: str) -> str:
        """Returns the lines that end each answer."""
        client = [self.client_id, socket.gethostname(), self.library, self.library_version, _ringroad_version()]
        timeout_ms = 0 if math.isinf(self.delivery_timeout_ms) else math.ceil(self.delivery_timeout_ms)
        return (
            f"producer {self.id}\n"
            f"client {' '.join(map(as_word, client))}\n"
            f"delivery {math.ceil(self.linger_ms)} {timeout_ms} {out_of_touch}\n"
        )


def as_word(text: str) -> str:
    cut = text.encode(errors="replace")[:_MOST_BYTES]
    return re.sub(rb"[^A-Za-z0-9._-]", lambda byte: b"%%%02X" % byte[0][0], cut).decode()


@functools.cache
def _ringroad_version() -> str:
    try:
        return importlib.metadata.version("ringroad")
    except importlib.metadata.PackageNotFoundError:
        return "unknown"
