"""Emulated links, and the two machines at their ends."""

import contextlib
import dataclasses
import subprocess
import threading

from support.processes import Process

SERVER, CLIENT, BRANCH = "10.49.152.1", "10.49.152.2", "10.49.152.3"


@dataclasses.dataclass(frozen=True)
class Link:
    """Rate, queue, jitter and loss apply to each direction."""

    mbit: float
    rtt: float  # ms
    queue: float  # ms
    jitter: float = 0  # ms
    loss: float = 0  # percent
    burst: float = 1  # packets
    reorder: float = 0  # percent


NAMED = {
    "lan": Link(1000, 0, 10),
    "wan": Link(20, 30, 50),
    "lossy": Link(20, 30, 50, loss=1),
    # No emulation: both ends in one namespace, with packets of at most 1500 bytes.
    "loopback": Link(float("inf"), 0, 0),
}

SWEEP = [
    "2,30,50",
    "2,200,1000",
    "5,80,5",
    "5,60,1000,loss=1",
    "10,100,200,jitter=20",
    "20,30,5",
    "20,30,1000",
    "20,30,50,jitter=20",
    "20,30,50,loss=3",
    "50,10,20,loss=1,burst=4",
    "50,200,100,jitter=20,loss=3",
    "100,5,100,reorder=1",
    "300,100,20",
    "1000,0,5",
]


def parse_link(text, base=None):
    """NAME or MBIT,RTT,QUEUE, then any of ,FIELD=VALUE. With a `base`, fields alone will do."""
    words = text.split(",")
    plain = [word for word in words if "=" not in word]
    fields = {k: float(v) for k, v in (word.split("=") for word in words if "=" in word)}
    if len(plain) == 1 and plain[0] in NAMED:
        base = NAMED[plain[0]]
    elif plain or not base:
        base = Link(*map(float, plain))
    return dataclasses.replace(base, **fields)


class Network:
    """`server` and `client` are Hosts in network namespaces, which reach only each other."""

    def __init__(self, sandbox, link, seed):
        self.link = link
        self._lock = threading.Lock()
        argv = ["nice", "-n", "-15", sandbox.install.bin / "mws-emulator", str(seed)]
        self._emulator = Process("mws-emulator", argv, stdin=subprocess.PIPE, bufsize=0)
        sandbox.started.append(self._emulator)
        paths = self._emulator.out.expect(r"namespaces (\S+) (\S+)").groups()
        self._ends = [["nsenter", f"--net={path}"] for path in paths]
        self.change(link)

        for end, address in zip(self._ends, [SERVER, CLIENT], strict=True):
            self._ip(
                end,
                "link set lo up mtu 1500",
                "link set emulated addrgenmode none",
                "link set emulated up txqueuelen 10000",
                f"address add {address}/32 dev emulated",
            )
        self.use_tcp("cubic")
        self.server = sandbox.host("server", self._ends[0])
        self.client = sandbox.host("client", self._ends[link != NAMED["loopback"]])

    def _ip(self, end, *commands):
        subprocess.run(
            [*end, "ip", "-batch", "-"], input="\n".join(commands), text=True, check=True
        )

    def add_branch(self, link, seed):
        """A Network whose client is a third machine, with a link of its own to our server."""
        branch = Network(self.server.sandbox, link, seed)
        ours = self._ends[0][1].removeprefix("--net=")
        self._ip(
            branch._ends[0],
            "link set emulated down",
            "link set emulated name branch",
            f"link set branch netns {ours}",
        )
        self._ip(
            self._ends[0],
            "link set branch addrgenmode none",
            "link set branch up",
            f"route add {BRANCH} dev branch src {SERVER}",
        )
        self._ip(
            branch._ends[1],
            f"address add {BRANCH}/32 dev emulated",
            f"route replace {SERVER} dev emulated src {BRANCH}",
        )
        return branch

    def use_tcp(self, algorithm):
        """Chooses the congestion control of TCP connections from now on."""
        for end, other in zip(self._ends, [CLIENT, SERVER], strict=True):
            self._ip(end, f"route replace {other} dev emulated congctl {algorithm}")

    def change(self, link=None):
        """Returns the bytes offered to the link so far, and those that overflowed, downwards."""
        with self._lock:
            link = self.link = link or self.link
            settings = dataclasses.astuple(dataclasses.replace(link, rtt=link.rtt / 2))
            self._emulator.stdin.write(" ".join(map(str, settings)).encode() + b"\n")
            return tuple(map(int, self._emulator.out.expect(r"bytes (\d+) (\d+)").groups()))

    @contextlib.contextmanager
    def following(self, changes):
        """Makes each (seconds, text) change that long after the block begins."""
        timers = [
            threading.Timer(seconds, lambda text=text: self.change(parse_link(text, self.link)))
            for seconds, text in changes
        ]
        for timer in timers:
            timer.start()
        try:
            yield
        finally:
            for timer in timers:
                timer.cancel()
