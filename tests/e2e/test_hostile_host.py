"""Whatever a host sends, mwsc neither crashes, runs a command, writes a file nor prints an escape.

The messages are made from their descriptions, so a new one is tried without a change here.
"""

import contextlib
import random
import re
from collections import namedtuple

import pytest

from support import raw
from support.bus import Bus
from support.raw import RawHost, message, string

UNSIGNED, SIGNED, TEXT, BYTES, NAMES = range(5)
GREETING, LOGIN, ACTIVE = 1, 2, 4
GUEST, GREETER = 1 << 6, 1 << 7
WINDOWS = {1: 0, 2: 1, 3: 2}  # a top-level, its popup and a cursor
WINDOW_STREAM, WINDOW_STATE = 32, 251
SIDES = {f"{w}{side}": 64 for w in ("", "logical_", "geometry_") for side in ("width", "height")}
VARIANTS = 12

WORDS = [
    "\x1b]0;title\x07\x1b[2J\x9b31m\r\nmwsc: forged\u202e",
    "$(touch owned) `touch owned`; touch owned",
    "../../owned",
    "file:///etc/passwd",
    "--help",
    "%n%s%s%s%s%s%n",
]

Field = namedtuple("Field", "name kind width low high")
Kind = namedtuple("Kind", "number name stream phases fields")


def describe(host):
    kinds = {}
    for line in host.run("mws-raw-peer", "messages", check=True).stdout.splitlines():
        number, name, stream, phases, *fields = line.split()
        fields = [Field(n, *map(int, rest)) for n, *rest in (f.split(":") for f in fields)]
        kinds[name] = Kind(int(number), name, int(stream), int(phases), fields)
    return kinds


def pack(kind, /, **values):
    """Fields that are not named get their least value."""
    payload = b""
    for field in kind.fields:
        if field.kind in (UNSIGNED, SIGNED):
            value = values.get(field.name, max(field.low, 0))
            payload += value.to_bytes(field.width, signed=field.kind == SIGNED)
            continue
        value = values.get(field.name, bytes(field.low))
        if field.kind == NAMES:
            payload += b"\1" + string(value)
        else:
            payload += string(value, field.width) if field.width else value
    return message(kind.number, payload)


def invent(chance, field):
    """A value that passes the wire's own checks, and so reaches the code behind them."""
    if field.name == "window_id":
        return chance.choice([*WINDOWS, 1, 1, 4])
    if field.kind in (UNSIGNED, SIGNED):
        anything = chance.randint(field.low, field.high)
        value = chance.choice([field.low, field.high, anything, 0, 1, 1, 1, 2, 64])
        return 1 if field.name == "seat_id" else min(max(value, field.low), field.high)
    room = min(field.high, 1000)
    value = chance.choice(WORDS).encode() * chance.choice([1, 1, 30])
    if field.kind == BYTES:
        value = chance.choice([value, b"", chance.randbytes(chance.randint(0, room))])
        return value[:room].ljust(field.low, b"x")
    return value[:room].decode(errors="ignore").encode().ljust(field.low, b"x")


class Hostile(RawHost):
    def __init__(self, host, kinds):
        super().__init__(host)
        self.kinds = kinds

    def say(self, name, /, on=None, **values):
        kind = self.kinds[name]
        with contextlib.suppress(BrokenPipeError):
            self.send(pack(kind, **values), kind.stream if on is None else on)

    def reach(self, phase):
        self.expect(raw.QUERY)
        if phase == GREETING:
            return
        self.say("AUTH_NONCE")
        self.say("AUTH_CHALLENGE", mechanisms=b"SSHKEY")
        self.expect(raw.AUTH_RESPONSE)
        if phase == LOGIN:
            return
        self.say("SURFACE_CAPS", version=1, capabilities=0xFFFFFFFF & ~GUEST & ~GREETER)
        self.say("SESSION_INFO", session_id=1, seat_id=1, attachment=1)
        self.expect(raw.EXEC_REQUEST)
        for number, sort in WINDOWS.items():
            stream = WINDOW_STREAM + sort // 2
            self.say(
                "WINDOW_CREATED", window_id=number, kind=sort, parent_id=sort % 2, stream=stream
            )
            if number == 1:
                self.say("CONFIGURE_WINDOW", window_id=1, title=WORDS[0].encode())
            self.say("DRAW_SHAPE", on=stream, window_id=number, opaque=1, **SIDES)
            self.say("DRAW_END", on=stream, window_id=number)
        self.expect(WINDOW_STATE)


def files_of(host):
    ours = host.home / ".config/mws/known_hosts", host.home / ".cache"
    return {p for p in host.home.rglob("*") if not any(map(p.is_relative_to, ours))}


@pytest.mark.parametrize(
    "seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 12))]
)
def test_every_message_with_hostile_values(desktop, terminal, workstation, seed):
    bus = Bus(desktop.host)
    bus.start_notifier()
    kinds, chance = describe(workstation.host), random.Random(seed)
    before = files_of(terminal.host)
    # A command's output is passed on as it is, as ssh does.
    for kind in (kind for kind in kinds.values() if kind.name != "EXEC_DATA"):
        host = Hostile(workstation.host, kinds)
        mwsc = terminal.start("command", via=host, options={"ReconnectTime": 0})
        host.reach(next(phase for phase in (ACTIVE, LOGIN, GREETING) if kind.phases & phase))
        for _ in range(VARIANTS):
            host.say(kind.name, **{field.name: invent(chance, field) for field in kind.fields})
        host.say("ERROR", on=kind.stream, error_code=701, fatal=1, description=WORDS[0].encode())

        assert mwsc.finish() >= 0, kind.name
        assert not mwsc.out.items, kind.name
        for line in mwsc.err.items:
            assert re.fullmatch("mwsc: [^\0-\x1f\x7f-\x9f\u202e]*", line), kind.name
            assert not line.startswith("mwsc: forged"), kind.name
        host.process.stop()
    assert files_of(terminal.host) == before
