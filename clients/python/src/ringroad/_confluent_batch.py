"""Checks the messages of ``produce_batch``, so that a malformed one fails the batch before any is queued."""

from typing import Any

_FIELD_TYPES: dict[str, tuple[type, ...]] = {
    "key": (bytes, str),
    "value": (bytes, str),
    "partition": (int,),
    "timestamp": (int,),
}


def check_batch(messages: object) -> None:
    """Raises the types of error that confluent-kafka's own ``produce_batch`` does."""
    if not isinstance(messages, list):
        raise TypeError(f"produce_batch takes a list of messages, and not a {type(messages).__name__}")
    for index, message in enumerate(messages):
        if not isinstance(message, dict):
            raise TypeError(f"The message at index {index} is not a dict")
        for field, types in _FIELD_TYPES.items():
            given = message.get(field)
            if given is not None and not isinstance(given, types):
                wanted = " or ".join(kind.__name__ for kind in types)
                raise TypeError(f"The {field} of the message at index {index} is not {wanted}")
        headers = message.get("headers")
        if headers is not None and not _are_headers(headers):
            raise ValueError(
                f"The headers of the message at index {index} are malformed;"
                " give a dict or a list of tuples, with values that are bytes, str or None"
            )


def _are_headers(headers: Any) -> bool:
    pairs = list(headers.items()) if isinstance(headers, dict) else headers
    return isinstance(pairs, list) and all(
        isinstance(pair, tuple) and len(pair) == 2 and isinstance(pair[1], bytes | str | None) for pair in pairs
    )
