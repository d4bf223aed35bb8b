"""Runs a command where only the loopback exists: python network_namespace.py COMMAND..., under `unshare -n`.

The last line of its output counts the packets that were sent, or that found no route.
"""

import fcntl
import socket
import struct
import subprocess
import sys
from pathlib import Path

SET_FLAGS, UP_AND_RUNNING = 0x8914, 0x1 | 0x40


def packets():
    names, values = (line.split() for line in Path("/proc/net/snmp").read_text().splitlines()[:2])
    counts = dict(zip(names, values, strict=True))
    if (six := Path("/proc/net/snmp6")).exists():
        counts |= dict(line.split() for line in six.read_text().splitlines())
    return sum(int(counts.get(name, 0)) for name in ("OutRequests", "OutNoRoutes", "Ip6OutRequests", "Ip6OutNoRoutes"))


if __name__ == "__main__":
    assert not Path("/proc/net/route").read_text().splitlines()[1:], "not in a namespace of its own"
    with socket.socket() as handle:
        fcntl.ioctl(handle, SET_FLAGS, struct.pack("16sH14x", b"lo", UP_AND_RUNNING))
    before, finished = packets(), subprocess.run(sys.argv[1:])
    print(f"packets: {packets() - before}")
    sys.exit(finished.returncode)
