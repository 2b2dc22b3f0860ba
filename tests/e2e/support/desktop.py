"""The user's desktop: a headless sway, with a robot at its keyboard, pointer and screen."""

import itertools
import json
import socket
import struct
import subprocess
import threading
import time
from typing import NamedTuple

import numpy as np

from .events import TIMEOUT, Log, eventually
from .puppet import Puppet, Tool, rgb

BUTTON_LEFT, BUTTON_RIGHT, BUTTON_MIDDLE = 272, 273, 274
VERTICAL, HORIZONTAL = 0, 1

CONFIG = """
output HEADLESS-1 mode --custom {width}x{height}@{hz}Hz position 0 0
swaybg_command -
xwayland {xwayland}
default_border none
default_floating_border none
floating_minimum_size -1 x -1
floating_maximum_size -1 x -1
focus_follows_mouse no
mouse_warping none
"""
FLOAT_ALL = "for_window [all] floating enable\n"


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    @property
    def size(self):
        return self.width, self.height

    def at(self, x, y):
        """A point of this rectangle, on the screen."""
        return self.x + x, self.y + y

    def within(self, size):
        x, y = max(self.x, 0), max(self.y, 0)
        right, bottom = map(min, self.at(*self.size), size)
        return Rect(x, y, right - x, bottom - y)


class Ipc:
    """One connection to sway; see sway-ipc(7)."""

    COMMAND, SUBSCRIBE, GET_OUTPUTS, GET_TREE = 0, 2, 3, 4
    HEADER = struct.Struct("=6sII")

    def __init__(self, path):
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(str(path))
            self.stream = connection.makefile("rwb")

    def ask(self, kind, text=""):
        self.stream.write(self.HEADER.pack(b"i3-ipc", len(text.encode()), kind) + text.encode())
        self.stream.flush()
        return self.read()

    def read(self):
        header = self.stream.read(self.HEADER.size)
        return header and json.loads(self.stream.read(self.HEADER.unpack(header)[1]))

    def gather(self, log):
        with self.stream:
            while event := self.read():
                log.append(event)
        log.close()


class Desktop:
    """Gives `host` a display. Windows float, bare, unless `config` says otherwise.

    With `gadgets`, it has a touch screen, a pen and a touchpad: see tools/gadgets.c.
    """

    def __init__(
        self, host, size=(1280, 800), hz=60, config=FLOAT_ALL, xwayland=False, gadgets=False
    ):
        self.host = host
        self.screen = Rect(0, 0, *size)
        text = CONFIG.format(
            width=size[0], height=size[1], hz=hz, xwayland="force" if xwayland else "disable"
        )
        text += config + 'exec echo "$SWAYSOCK $WAYLAND_DISPLAY $DISPLAY"\n'
        self.process = host.start(
            "sway",
            "-c",
            host.write("sway.conf", text),
            env={
                "WLR_BACKENDS": "headless",
                "WLR_RENDERER": "pixman",
                "LD_PRELOAD": gadgets and host.sandbox.install.bin / "mws-gadgets.so",
            },
        )
        self.ipc_path, host.env["WAYLAND_DISPLAY"], host.env["DISPLAY"] = self.process.out.expect(
            r"^(/\S+) (\S+) (\S*)$"
        ).groups()

        self._ipc = Ipc(self.ipc_path)
        host.sandbox.cleanups.enter_context(self._ipc.stream)
        self.events = Log("sway")
        subscription = Ipc(self.ipc_path)
        subscription.ask(Ipc.SUBSCRIBE, '["window"]')
        threading.Thread(target=subscription.gather, args=[self.events], daemon=True).start()

        self._pixels = host.runtime / "capture"
        self._captures = itertools.count()
        robot = host.start("mws-robot", self._pixels, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.robot = Tool("the robot", robot.stdout, robot.stdin)
        self.park_pointer()

    def puppet(self):
        """A Puppet that runs on this desktop itself."""
        return Puppet(self.host, self.host.start)

    def set_scale(self, scale):
        """Makes `screen`, and all places on it, logical. Call it at most once."""
        self.command(f"output * scale {scale} scale_filter nearest")
        self.screen = Rect(0, 0, *(int(side / scale) for side in self.screen.size))
        self.park_pointer()

    def plug(self, size, scale=1):
        """Adds a monitor to the right of the first, and returns its name and logical Rect."""
        self.command("create_output")
        name = self._ipc.ask(Ipc.GET_OUTPUTS)[-1]["name"]
        mode = f"mode --custom {size[0]}x{size[1]}@75Hz"
        self.command(f"output {name} {mode} scale {scale} position {self.screen.width} 0")
        return name, Rect(**self._ipc.ask(Ipc.GET_OUTPUTS)[-1]["rect"])

    # Windows

    def command(self, text):
        results = self._ipc.ask(Ipc.COMMAND, text)
        assert all(result["success"] for result in results), results

    def nodes(self):
        """Every top-level window, as sway describes it."""
        found, nodes = [], [self._ipc.ask(Ipc.GET_TREE)]
        while nodes:
            node = nodes.pop()
            nodes += node["nodes"] + node["floating_nodes"]
            if "pid" in node:
                found.append(node)
        return found

    def until(self, test, what, timeout=TIMEOUT):
        """Waits, from one window event to the next, for `test()` to give something true."""
        self.events.skip()
        return test() or self.events.take(lambda _: test(), what, timeout)

    def window(self, title=None, **fields):
        """Waits for a window with this title, or with these fields of sway's: app_id, pid."""
        if title is not None:
            fields["name"] = title

        def find():
            return next((n for n in self.nodes() if fields.items() <= n.items()), None)

        window = Window(self, self.until(find, f"a window with {fields}")["id"])
        # Sway lists a window before it shows it, and until then a click goes to the desktop.
        # Only this field is of the state on the screen, and it starts at 0.
        eventually(lambda: not (now := window.node) or now["current_border_width"], "it to show")
        return window

    # The screen

    def capture(self, rect=None, cursor=False, changed=False, timeout=TIMEOUT):
        """Returns (pixels, time). With `changed`, waits for damage since the last such call."""
        number = next(self._captures)
        rect = (rect or self.screen).within(self.screen.size)
        self.robot.do("capture", number, int(changed), int(cursor), *rect)
        width, height, time_us = map(
            int, self.robot.expect(rf"captured {number} (\d+) (\d+) (\d+)", timeout).groups()
        )
        return rgb(self._pixels.read_bytes(), width, height), time_us / 1e6

    def screenshot(self, rect=None, cursor=False):
        return self.capture(rect, cursor)[0]

    def watch(self, test, what, where=None, cursor=False):
        """Waits for pixels that pass `test`, and returns them. `where` may be a function."""
        deadline, changed = time.monotonic() + TIMEOUT, False
        while time.monotonic() < deadline:
            rect = where() if callable(where) else where
            try:
                pixels, _ = self.capture(rect, cursor, changed, deadline - time.monotonic())
            except TimeoutError:
                break
            if test(pixels):
                return pixels
            # A window that moved meanwhile may not change again.
            changed = not callable(where) or where() == rect
        raise TimeoutError(f"the screen never showed {what}")

    def expect_pixels(self, wanted, where=None, cursor=False):
        try:
            self.watch(lambda pixels: np.array_equal(pixels, wanted), "them", where, cursor)
        except TimeoutError:
            found = self.screenshot(where() if callable(where) else where, cursor)
            raise AssertionError(f"wrong pixels: {describe_difference(found, wanted)}") from None

    # The keyboard, by the names of xkb's keysyms

    def keymap(self, layouts, options=""):
        self.robot.do("keymap", layouts, options)

    def press(self, key):
        return self.robot.do("press", key)

    def release(self, key):
        self.robot.do("release", key)

    def tap(self, *keys):
        """Taps the last key while the others are held."""
        for key in keys[:-1]:
            self.press(key)
        self.robot.do("tap", keys[-1])
        for key in reversed(keys[:-1]):
            self.release(key)

    def type(self, text):
        for character in text:
            self.tap("Return" if character == "\n" else f"U{ord(character):04X}")

    # The pointer

    def move(self, x, y):
        self.robot.do("move", x, y, *self.screen.size)

    def move_anywhere(self, x, y):
        """To a logical point of any monitor."""
        self.command(f"seat - cursor set {x} {y}")

    def park_pointer(self):
        self.move(self.screen.width - 1, self.screen.height - 1)

    def button(self, down, code=BUTTON_LEFT):
        self.robot.do("button", code, int(down))

    def click(self, code=BUTTON_LEFT):
        self.button(True, code)
        self.button(False, code)

    def wheel(self, steps, axis=VERTICAL):
        self.robot.do("wheel", axis, steps)

    def finger(self, pixels, axis=VERTICAL):
        """Scrolls as on a touchpad; 0 lifts the fingers."""
        self.robot.do("finger", axis, round(pixels * 256))

    def gadget(self, *words):
        """Works one of the gadgets. A pair stands for a point of the screen."""
        numbers = []
        for word in words:
            numbers += np.divide(word, self.screen.size).tolist() if type(word) is tuple else [word]
        self.robot.do("gadget", *numbers)


class Window:
    def __init__(self, desktop, number):
        self.desktop = desktop
        self.id = number

    @property
    def node(self):
        """Sway's present description, or None once the window has closed."""
        return next((node for node in self.desktop.nodes() if node["id"] == self.id), None)

    @property
    def rect(self):
        return Rect(**self.node["rect"])

    def command(self, text):
        self.desktop.command(f"[con_id={self.id}] {text}")

    def place(self, x, y):
        self.command(f"move absolute position {x} {y}")
        eventually(lambda: self.rect[:2] == (x, y), "the window to move")

    def resize(self, width, height):
        self.command(f"resize set {width} px {height} px")

    def until(self, **fields):
        self.desktop.until(lambda: fields.items() <= self.node.items(), f"a window with {fields}")

    def wait_closed(self):
        self.desktop.until(lambda: not self.node, "the window's end")

    def screenshot(self):
        return self.desktop.screenshot(self.rect)

    def watch(self, test, what):
        return self.desktop.watch(test, what, lambda: self.rect)

    def expect_pixels(self, wanted):
        self.desktop.expect_pixels(wanted, lambda: self.rect)


def describe_difference(found, wanted):
    if found.shape != wanted.shape:
        return f"the size is {found.shape[1::-1]}, not {wanted.shape[1::-1]}"
    rows, columns = np.nonzero((found != wanted).any(axis=2))
    if not rows.size:
        return "they came too late"
    error = np.abs(found.astype(int) - wanted).max()
    box = f"x {columns.min()}-{columns.max()}, y {rows.min()}-{rows.max()}"
    return f"{rows.size} differ, by up to {error}, within {box}"
