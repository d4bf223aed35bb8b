"""Announces a Wyoming server by zeroconf, so that Home Assistant offers it by itself."""

from __future__ import annotations

import contextlib
import ipaddress
import socket
from collections.abc import AsyncIterator, Sequence
from typing import Any

from ..learning.errors import TutorError

_SERVICE = "_wyoming._tcp.local."


@contextlib.asynccontextmanager
async def announced(name: str | None, bound: Sequence[Any]) -> AsyncIterator[None]:
    """`bound` holds the server's socket addresses. With no `name`, nothing is sent."""
    if name is None:
        yield
        return
    try:
        import zeroconf.asyncio
    except ImportError as error:
        raise TutorError("--zeroconf needs the wyoming extra: pip install zeroconf") from error
    if not (hosts := _reachable(bound)):
        raise TutorError("--zeroconf needs an IPv4 address that other machines can reach; add --host 0.0.0.0")
    port = next(address[1] for address in bound if len(address) == 2)
    try:
        service = zeroconf.ServiceInfo(
            _SERVICE, f"{name}.{_SERVICE}", port, addresses=list(map(socket.inet_aton, hosts))
        )
        async with zeroconf.asyncio.AsyncZeroconf(hosts) as responder:
            await responder.async_register_service(service, allow_name_change=True)
            yield
    except (zeroconf.Error, OSError) as error:
        raise TutorError(f"cannot announce {name!r} by zeroconf: {error}") from error


def _reachable(bound: Sequence[Any]) -> list[str]:
    import ifaddr

    hosts = [address[0] for address in bound if isinstance(address, tuple) and len(address) == 2]
    if "0.0.0.0" in hosts:
        hosts = [each.ip for adapter in ifaddr.get_adapters() for each in adapter.ips if isinstance(each.ip, str)]
    return [host for host in hosts if not ipaddress.ip_address(host).is_loopback]
