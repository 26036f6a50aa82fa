from collections.abc import Callable

from ._fast_path import PureGate

class Gate(PureGate): ...

def murmur2(key: bytes, /) -> int: ...
def lookup(
    table: bytes,
    active_table: bytes,
    overrides: bytes,
    adopted_at: int,
    active: int,
    adopted_hash: Callable[[bytes], int] | None,
    /,
) -> Callable[[bytes], int]: ...
