"""Programs that use libmws: mws-native, which calls it to order, and the demonstrations."""

import itertools
import re
import socket
import subprocess

import numpy as np

from .events import TIMEOUT
from .processes import descendants
from .puppet import Tool

# What the Khronos layer finds goes to a program's output, or to its session's log.
VALIDATING = {
    "VK_INSTANCE_LAYERS": "VK_LAYER_KHRONOS_validation",
    "VK_KHRONOS_VALIDATION_REPORT_FLAGS": "error,warn,info",
    "VK_KHRONOS_VALIDATION_VALIDATE_SYNC": "true",
}


def color(number):
    return np.array(list(number.to_bytes(3)), np.uint8)


def flat(size, number):
    return np.tile(color(number), (size[1], size[0], 1))


def count(pixels, number):
    """How many pixels have this colour."""
    return int((pixels == color(number)).all(axis=2).sum())


def shows_the_sign(pixels):
    """Whether mlogo's amber sign is whole, in the middle, and as large as the window allows."""
    height, width = pixels.shape[:2]
    amber = (pixels == color(0xFFC27D)).all(axis=2)
    share = amber.sum() / min(width, height) ** 2
    return 0.018 < share < 0.045 and abs(np.nonzero(amber)[1].mean() - width / 2) < 2


class Native(Tool):
    """mws-native in a new session. Its `process` is mwsc, which it can outlive."""

    def __init__(self, terminal, **how):
        self.host = terminal.workstation.host
        self._files = itertools.count()
        path = self.host.runtime / f"native-{id(self)}"
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(path))
            self.host.give(path)
            listener.listen()
            listener.settimeout(TIMEOUT)
            self.process = terminal.start("socat", f"UNIX:{path}", "EXEC:mws-native,nofork", **how)
            with listener.accept()[0] as self._socket:
                reader, writer = self._socket.makefile("rb"), self._socket.makefile("wb", 0)
        self.host.sandbox.cleanups.enter_context(writer)
        super().__init__("mws-native", reader, writer)

    def quit(self):
        self._socket.shutdown(socket.SHUT_WR)
        assert self.process.finish() == 0

    def run(self, *lines):
        for line in lines:
            self.do(line)

    def file(self, values, kind=np.float32):
        return self.host.write(f"data-{next(self._files)}", np.array(values, kind).tobytes())

    def shaders(self, vertex, fragment):
        """Compiles GLSL, and returns the stem of the two files."""
        stem = f"shader-{next(self._files)}"
        for stage, text in [("vert", vertex), ("frag", fragment)]:
            source = self.host.write(f"{stem}.{stage}", f"#version 450\n{text}\n")
            compiler = ["glslangValidator", "--target-env", "vulkan1.1", "-o", f"{source}.spv"]
            self.host.run(*compiler, source, check=True)
        return self.host.home / stem

    def paint(self, window, size, number):
        self.run(f"begin {size[0]} {size[1]}", f"clear {number}", "present", f"submit {window}")

    def open(self, window, title, size, number):
        self.do("create", window, *size, title)
        self.paint(window, size, number)
        self.do("map", window)

    def settle(self, window=0):
        """Waits for all that was submitted, and returns the errors since the last event seen."""
        start = self.events.position
        self.do("sync", window, 77)
        self.expect(f"sync {window} 77")
        lines = self.events.items[start : self.events.position]
        return [line for line in lines if line.startswith(("error", "failed"))]


def renderers():
    return [pid for pid, name in descendants().items() if name == "mws-render"]


def check_validation(workstation, mwsc):
    """Once the session has ended: the Khronos layer ran in it, and found nothing."""
    workstation.daemon.stop()
    workstation.daemon.finish()
    said = workstation.daemon.err.text + mwsc.out.text + mwsc.err.text
    assert "Khronos Validation Layer Active" in said
    assert not re.search("Validation (Error|Warning)|VUID|SYNC-", said), said


def pkg_config(install, *arguments):
    """Asks about the installed library, wherever it has been put."""
    (folder,) = {file.parent for file in install.bin.parent.rglob("mws.pc")}
    command = ["pkg-config", f"--define-variable=prefix={install.bin.parent}", *arguments]
    return subprocess.check_output([*command, folder / "mws.pc"], text=True).split()
