"""Floods an mwsd of its own from a test host, and prints what its users would notice.

Both machines are network namespaces on one cable that leads nowhere else. As root:

    contrib/env env PYTHONPATH=tests:tests/e2e python3 tests/bench/flood.py [--seconds N]
"""

import argparse
import collections
import contextlib
import itertools
import os
import random
import signal
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from display import pss_bytes
from second.identity import Identity
from second.link import Link
from second.sctp import COOKIE_ECHO, chunk
from support.cable import lay_cable
from support.install import SOURCE, Install
from support.packets import init_packet, packet
from support.processes import Sandbox, descendants
from support.workstation import Terminal, Workstation

# The test host has .10 in each, so its source address follows from the one that it calls.
USERS_NET = "192.0.2."
FLOOD_NETS = ["198.51.100.", "203.0.113.", "198.18.0."]
MAX_PACKETS, MAX_CALLS, MAX_OPEN_CALLS = 5_000_000, 3000, 200
SEALED = 62


def spray(port, seconds, packets):
    sockets = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(300)]
    targets = itertools.cycle((f"{net}1", port) for net in FLOOD_NETS)
    senders = itertools.cycle(zip(sockets, targets, strict=False))
    end = time.monotonic() + seconds
    for count, data in enumerate(itertools.cycle(packets)):
        if count == MAX_PACKETS or time.monotonic() > end:
            return count
        udp, target = next(senders)
        udp.sendto(data, target)
    return 0


def send_junk(port, seconds):
    """Noise, false cookies, and sealed packets for associations that do not exist."""
    chance = random.Random(1)
    packets = []
    for _ in range(100):
        noise, tag = chance.randbytes(chance.randrange(1200)), chance.getrandbits(32)
        packets += [noise, *(packet(tag, chunk(kind, noise)) for kind in (COOKIE_ECHO, SEALED))]
    return spray(port, seconds, packets)


def send_inits(port, seconds):
    return spray(port, seconds, [init_packet(n, source=n) for n in range(1, 1000)])


def begin_logins(port, seconds):
    """Each call gets as far as TLS lets it, and then says nothing. The oldest hang up."""
    identity, calls, end = Identity(), collections.deque(), time.monotonic() + seconds
    for count, net in enumerate(itertools.cycle(FLOOD_NETS)):
        if count == MAX_CALLS or time.monotonic() > end:
            return count
        calls.append(Link((f"{net}1", port), identity, lambda *_: None))
        for call in [call for call in calls if call.sctp.ended or call.failure]:
            calls.remove(call)
            call.close()
        if len(calls) > MAX_OPEN_CALLS:
            calls.popleft().close()
        time.sleep(seconds / MAX_CALLS)
    return 0


FLOODS = {"none": None, "junk": send_junk, "INITs": send_inits, "logins": begin_logins}


class Site:
    def __init__(self, sandbox):
        far, self.near = lay_cable(sandbox)
        for net in [USERS_NET, *FLOOD_NETS]:
            far.add(f"{net}1")
            self.near.add(f"{net}10")
        # Strangers' devices are let through TLS, so that their logins get further.
        self.workstation = Workstation(far.host, "::").start(Devices="any")
        self.workstation.address = f"{USERS_NET}1"
        self.terminal = Terminal(self.near.host, self.workstation)
        self.workstation.admit(self.terminal)
        self.cat = self.terminal.start(
            "cat", options={"ReconnectTime": 0}, stdin=subprocess.PIPE, bufsize=0
        )
        self.echo()

    def echo(self):
        began = time.monotonic()
        self.cat.stdin.write(b"key\n")
        self.cat.out.expect("key")
        return (time.monotonic() - began) * 1000

    def log_in(self):
        """Milliseconds, or None if it fails."""
        began = time.monotonic()
        failed = self.terminal.run("true").returncode
        return None if failed else (time.monotonic() - began) * 1000

    def weigh(self):
        """mwsd's, the listener's and the links' megabytes, and the count of links."""
        daemon = self.workstation.daemon.pid
        links = [pid for pid, name in descendants(daemon).items() if name == "mws-link"]
        total = 0
        for pid in [daemon, *links]:
            with contextlib.suppress(OSError, StopIteration):
                total += pss_bytes(pid)
        return total / 1e6, len(links) - 1

    def endure(self, kind, seconds):
        argv = [sys.executable, __file__, "--seconds", str(seconds), "--send", kind]
        with subprocess.Popen(
            [*self.near.enter, *argv, str(self.workstation.port)], stdout=subprocess.PIPE
        ) as flooder:
            flooder.stdout.readline()
            echoes, logins, weights = [], [], []
            while flooder.poll() is None:
                for _ in range(20):
                    echoes.append(self.echo())
                    time.sleep(0.02)
                logins.append(self.log_in())
                weights.append(self.weigh())
            sent = int(flooder.stdout.read())
        done = [ms for ms in logins if ms]
        half = len(weights) // 2
        return {
            "sent": sent,
            "echo, ms": statistics.median(echoes),
            "p99": statistics.quantiles(echoes, n=100, method="inclusive")[-1],
            "login, ms": statistics.median(done or [float("inf")]),
            "logins": len(logins),
            "failed": len(logins) - len(done),
            "most links": max(links for _, links in weights),
            "MB, 1st half": max(mb for mb, _ in weights[: half + 1]),
            "2nd half": max(mb for mb, _ in weights[half:]),
        }


def flood(kind, port, seconds):
    """The test host's part."""
    print("started", flush=True)
    print(FLOODS[kind](port, seconds) if FLOODS[kind] else time.sleep(seconds) or 0)


def measure(install, seconds):
    """Says whether every user got in."""
    with contextlib.closing(Sandbox(install)) as sandbox:
        site = Site(sandbox)
        rows = {kind: site.endure(kind, seconds) for kind in FLOODS}
    print(f"{'flood':8}" + "".join(f"{name:>14}" for name in rows["none"]))
    for kind, row in rows.items():
        print(f"{kind:8}" + "".join(f"{round(value, 2):>14}" for value in row.values()))
    return not any(row["failed"] for row in rows.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=20, choices=range(2, 301), metavar="N")
    parser.add_argument("--send", nargs=2, help=argparse.SUPPRESS)
    settings = parser.parse_args()
    if settings.send:
        if os.path.samefile("/proc/self/ns/net", f"/proc/{os.getppid()}/ns/net"):
            sys.exit("flood.py: --send is only for the test host")
        flood(settings.send[0], int(settings.send[1]), settings.seconds)
        return
    if os.getuid() != 0:
        sys.exit("flood.py: making network namespaces takes root; run it with sudo")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it cleans up
    with tempfile.TemporaryDirectory(prefix="mws-install-", dir="/tmp") as folder:
        install = Install(SOURCE / os.environ.get("MWS_BUILD", "build"), Path(folder))
        sys.exit(0 if measure(install, settings.seconds) else 1)


if __name__ == "__main__":
    main()
