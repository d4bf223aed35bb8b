"""Announces a Wyoming server by zeroconf, so that Home Assistant offers it by itself."""

from __future__ import annotations

import contextlib
import ipaddress
import socket
import sys
from collections.abc import AsyncIterator, Sequence
from typing import Any

from ..learning.errors import TutorError

_SERVICE = "_wyoming._tcp.local."
_IP_MULTICAST_ALL = 49


@contextlib.asynccontextmanager
async def announced(name: str | None, bound: Sequence[Any]) -> AsyncIterator[None]:
    """`bound` holds the server's socket addresses. With no `name`, nothing is sent. Each interface tells its own."""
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
        async with contextlib.AsyncExitStack() as stack:
            for host in hosts:
                responder = await stack.enter_async_context(zeroconf.asyncio.AsyncZeroconf([host]))
                await responder.zeroconf.async_wait_for_start()
                _hear_only_its_own_network(responder.zeroconf)
                service = zeroconf.ServiceInfo(_SERVICE, f"{name}.{_SERVICE}", port, addresses=[socket.inet_aton(host)])
                await responder.async_register_service(service, allow_name_change=True)
            yield
    except (zeroconf.Error, OSError) as error:
        raise TutorError(f"cannot announce {name!r} by zeroconf: {error}") from error


def _hear_only_its_own_network(responder: Any) -> None:
    """Linux passes a socket the questions from every interface, and Docker's address would answer the house's."""
    for reader in responder.engine.readers if sys.platform == "linux" else ():
        reader.sock.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)


def _reachable(bound: Sequence[Any]) -> list[str]:
    import ifaddr

    hosts = [address[0] for address in bound if isinstance(address, tuple) and len(address) == 2]
    if "0.0.0.0" in hosts:
        hosts = [each.ip for adapter in ifaddr.get_adapters() for each in adapter.ips if isinstance(each.ip, str)]
    return [host for host in hosts if not ipaddress.ip_address(host).is_loopback]
