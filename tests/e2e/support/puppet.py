"""Drives mws-puppet. Its commands are listed at the end of each file in tools/puppet."""

import math
import socket
import tempfile
import threading
from pathlib import Path

import numpy as np

from .events import TIMEOUT, Lines, Log

STAMP_SIZE = (256, 16)


def rgb(data, width, height):
    """Wayland's little-endian XRGB as rows of [red, green, blue]."""
    return np.frombuffer(data, np.uint8, width * height * 4).reshape(height, width, 4)[..., 2::-1]


def read_stamp(pixels, x=0):
    """The phase that the patterns "stamp" and "video" show, as 16 squares from `x` on."""
    cell = STAMP_SIZE[1]
    bits = pixels[cell // 2, x + cell // 2 : x + STAMP_SIZE[0] : cell, 1] > 127
    return sum(int(bit) << place for place, bit in enumerate(bits))


def psnr_db(found, wanted):
    error = np.mean(np.square(found.astype(np.float32) - wanted))
    return 10 * math.log10(255**2 / error) if error else math.inf


class Tool:
    """Sends commands to the robot or the puppet. `events` holds all else that it says."""

    def __init__(self, name, reader, writer):
        self._writer = writer
        self._lock = threading.Lock()
        self._answers = Log(f"{name}'s answers")
        self.events = _Events(name, reader, self._answers)
        self.pid = int(self.events.expect(r"^ready (\d+)")[1])
        self.events.position = 0

    def send(self, *words):
        self._writer.write(" ".join(map(str, words)).encode() + b"\n")
        self._writer.flush()

    def do(self, *words):
        """Returns, once the compositor has seen it, when the command began, in seconds."""
        with self._lock:
            self.send(*words)
            return int(self._answers.take(str, f"an answer to {words}")) / 1e6

    def expect(self, pattern, timeout=TIMEOUT):
        """Waits for the next event that the regular expression matches whole."""
        return self.events.expect(f"^(?:{pattern})$", timeout)


class _Events(Lines):
    def __init__(self, name, stream, answers):
        self._answers = answers
        super().__init__(name, stream)

    def append(self, item):
        if item.startswith("ok "):
            self._answers.append(item.removeprefix("ok "))
        else:
            super().append(item)

    def close(self):
        self._answers.close()
        super().close()


class Puppet(Tool):
    """`launch(*command)` starts it, here or remotely, and returns a Process."""

    def __init__(self, host, launch):
        self._folder = host.give(Path(tempfile.mkdtemp(dir=host.runtime)))
        path = self._folder / "commands"
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(path))
            host.give(path)
            listener.listen()
            listener.settimeout(TIMEOUT)
            self.process = launch("mws-puppet", str(path))
            with listener.accept()[0] as self._socket:
                reader, writer = self._socket.makefile("rb"), self._socket.makefile("wb", 0)
        host.sandbox.cleanups.enter_context(writer)
        super().__init__("the puppet", reader, writer)

    def quit(self):
        self._socket.shutdown(socket.SHUT_WR)

    def paint(self, surface, size, kind="text", seed=1, phase=0):
        self.do("paint", surface, kind, seed, *size, phase)

    def open(self, surface, title, size, kind="text", seed=1, margin=0, before=()):
        """Shows a top-level; `before` holds commands to give ahead of its first commit."""
        self.do("toplevel", surface, margin)
        self.do("title", surface, title)
        for command in before:
            self.do(command)
        self.paint(surface, size, kind, seed)
        self.do("commit", surface)

    def popup(self, surface, parent, position, size, kind="noise", seed=1, grab=False):
        self.do("popup", surface, parent, *position, *size, int(grab))
        self.paint(surface, size, kind, seed)
        self.do("commit", surface)

    def picture(self, size, kind="text", seed=1, phase=0):
        """The pixels that `paint` would draw."""
        path = self._folder / "picture"
        self.do("save", kind, seed, *size, phase, path)
        return rgb(path.read_bytes(), *size)
