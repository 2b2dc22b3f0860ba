"""An X11 desktop: Xvfb under JWM, worked through xdotool. It answers to Desktop's names."""

import re
import struct

import numpy as np

from .desktop import Rect, describe_difference
from .events import eventually
from .puppet import rgb

BUTTON_LEFT, BUTTON_MIDDLE, BUTTON_RIGHT, WHEEL_UP, WHEEL_DOWN, WHEEL_RIGHT = 1, 2, 3, 4, 5, 7

CONFIG = """<?xml version="1.0"?>
<JWM>
  <FocusModel>click</FocusModel>
  <SnapMode>none</SnapMode>
  <MoveMode>opaque</MoveMode>
  <ResizeMode>opaque</ResizeMode>
  <Desktops width="2"><Background type="solid">black</Background></Desktops>
  <Key mask="A" key="F4">close</Key>
  <StartupCommand>echo managing</StartupCommand>
</JWM>
"""


class XDesktop:
    """Gives `host` a display, and no Wayland one."""

    def __init__(self, host, size=(1280, 800), managed=True):
        self.host = host
        self.screen = Rect(0, 0, *size)
        self._pixels = host.runtime / "Xvfb_screen0"
        screen = ["-screen", 0, "{}x{}x24".format(*size), "-fbdir", host.runtime]
        self.process = host.start("Xvfb", "-displayfd", 1, "-noreset", "-nolisten", "unix", *screen)
        host.env["DISPLAY"] = ":" + self.process.out.expect(r"^\d+$")[0]
        if managed:
            host.start("jwm", "-f", host.write("jwmrc", CONFIG)).out.expect("managing")
        self.park_pointer()

    def do(self, *words):
        return self.host.run("xdotool", *words).stdout.strip()

    def window(self, title, focused=True):
        """Waits for a window whose whole title matches the regular expression."""
        search = ["search", "--onlyvisible", "--name", f"^{title}$"]
        window = XWindow(self, eventually(lambda: self.do(*search), f"a window named {title}"))
        if focused:
            eventually(lambda: self.do("getwindowfocus") == window.id, f"{title} to have focus")
        return window

    def screenshot(self, rect=None):
        """With the cursor in it. The file is an XWD: a header, colours, and then the pixels."""
        data = self._pixels.read_bytes()
        header_size, colours = struct.unpack_from(">I72xI", data)
        x, y, width, height = (rect or self.screen).within(self.screen.size)
        pixels = rgb(data[header_size + 12 * colours :], *self.screen.size)
        return pixels[y : y + height, x : x + width]

    def watch(self, test, what, where=None):
        def look():
            pixels = self.screenshot(where() if callable(where) else where)
            return test(pixels) and [pixels]

        return eventually(look, what)[0]

    def expect_pixels(self, wanted, where=None):
        try:
            self.watch(lambda pixels: np.array_equal(pixels, wanted), "them", where)
        except TimeoutError:
            found = self.screenshot(where() if callable(where) else where)
            raise AssertionError(f"wrong pixels: {describe_difference(found, wanted)}") from None

    def keymap(self, layouts, options=""):
        # The first key makes xdotool's own keyboard the one whose layout counts.
        self.tap("Shift_L")
        self.host.run("setxkbmap", layouts, "-option", options, check=True)

    def press(self, key):
        self.do("keydown", key)

    def release(self, key):
        self.do("keyup", key)

    def tap(self, *keys):
        self.do("key", "--delay", 0, "+".join(keys))

    def type(self, text):
        self.do("type", "--delay", 0, text)

    def move(self, x, y):
        self.do("mousemove", x, y)

    def park_pointer(self):
        self.move(self.screen.width - 1, self.screen.height - 1)

    def button(self, down, code=BUTTON_LEFT):
        self.do("mousedown" if down else "mouseup", code)

    def click(self, code=BUTTON_LEFT):
        self.do("click", code)


class XWindow:
    def __init__(self, desktop, number):
        self.desktop = desktop
        self.id = number

    def _describe(self):
        return self.desktop.host.run("xwininfo", "-id", self.id).stdout

    @property
    def rect(self):
        text = self._describe()
        names = ["Absolute upper-left X", "Absolute upper-left Y", "Width", "Height"]
        return Rect(*(int(re.search(rf"{name}: +(\S+)", text)[1]) for name in names))

    def xprop(self, name):
        return self.desktop.host.run("xprop", "-id", self.id, name).stdout.strip()

    def place(self, x, y):
        """Puts its frame there."""
        before = self.rect
        self.desktop.do("windowmove", self.id, x, y)
        eventually(lambda: self.rect != before, "the window to move")

    def resize(self, width, height):
        self.desktop.do("windowsize", self.id, width, height)

    def close(self):
        self.desktop.do("windowactivate", "--sync", self.id, "key", "alt+F4")

    def wait_closed(self):
        eventually(lambda: not self._describe().strip(), "the window's end")

    def screenshot(self):
        return self.desktop.screenshot(self.rect)

    def watch(self, test, what):
        return self.desktop.watch(test, what, lambda: self.rect)

    def expect_pixels(self, wanted):
        self.desktop.expect_pixels(wanted, lambda: self.rect)
