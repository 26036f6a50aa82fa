"""Reaches a producer's brokers with other clients."""

import re
from collections.abc import Mapping
from typing import Any

# Those of a producer's settings that are about reaching the brokers.
_CONNECTION_SETTINGS = re.compile(
    "(bootstrap_servers|client_dns|security|ssl|sasl|socket|socks5|proxy|connections|api_version|selector).*"
)


def connection_settings(producer_config: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in producer_config.items() if _CONNECTION_SETTINGS.fullmatch(name)}
