"""Files to move, and ways to tell whether they have arrived."""

import hashlib
import os
import random
import urllib.parse
from pathlib import Path

URIS = "text/uri-list"
UNASKED = {"ConfirmFiles": "no"}

AWKWARD = [
    b"two  spaces ",
    b"new\nline",
    b"return\r",
    b"latin-1 \xe9\xff",
    "naïve 🙂".encode(),
    b"..a",
    b"a..b",
    b"...",
    b".. ",
    b"..\\..\\up",
    b"%2e%2e%2fup",
    b"-rf",
    b"#?&$(touch x)'\"",
    b"\x1b[2J",
    b"x" * 255,
]


def make_awkward(host):
    """A folder of such files, each also in a folder of its own name; and two empty things."""
    top, chance = Path(os.fsdecode(b"odd \xfe\n#..")), random.Random(1)
    for name in map(os.fsdecode, AWKWARD):
        host.write(top / name, chance.randbytes(chance.randrange(40_000)))
        host.write(top / "below" / name / name, os.fsencode(name))
    host.write(top / "empty file", b"")
    host.make_folder(host.home / top / "empty folder")
    return host.home / top


def make_large(host, size, name="large"):
    return host.write(name, random.Random(2).randbytes(size))


def hashes(path):
    """A file's SHA-256, or {name: the same} for a folder."""
    assert not path.is_symlink()
    if path.is_dir():
        return {child.name: hashes(child) for child in path.iterdir()}
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def contents(folder):
    """The names in a folder, hidden ones too. One that is missing has none."""
    return sorted(os.listdir(folder)) if folder.exists() else []


def downloads(host):
    return host.home / "Downloads"


def pastes(host):
    return host.home / ".cache/mws/files"


def to_uris(*paths):
    return "".join(f"{path.as_uri()}\r\n" for path in paths).encode()


def to_paths(uris):
    """From a list of URIs, as bytes."""
    assert all(uri.startswith(b"file:///") for uri in uris.split())
    return [Path(os.fsdecode(urllib.parse.unquote_to_bytes(uri[7:]))) for uri in uris.split()]


class Choke:
    """Lets so many bytes through a Relay in one direction, and then nothing until `open`."""

    def __init__(self, relay, direction, limit):
        self.relay, self.direction, self.limit = relay, direction, limit
        self.passed = 0
        relay.filter = self._filter

    def _filter(self, packet):
        if self.passed >= self.limit:
            return []
        self.passed += len(packet.data) * (packet.direction == self.direction)
        return [packet.data]

    def wait(self):
        self.relay.packets.take(lambda _: self.passed >= self.limit, f"{self.limit} bytes")

    def open(self):
        self.limit = float("inf")
