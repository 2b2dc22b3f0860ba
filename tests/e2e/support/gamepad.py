"""The gamepad in the user's hands: a device of the kernel's, made with uinput. It takes root."""

import fcntl
import os
import select
import shutil
import struct
import subprocess
import threading
from pathlib import Path

from .events import Log

EV_KEY, EV_ABS, EV_FF, EV_UINPUT, FF_RUMBLE, UI_FF_UPLOAD = 1, 3, 0x15, 0x101, 0x50, 1
UI_DEV_CREATE, UI_DEV_SETUP, UI_ABS_SETUP = 0x5501, 0x405C5503, 0x401C5504
UI_SET_EVBIT, UI_SET_KEYBIT, UI_SET_FFBIT = 0x40045564, 0x40045565, 0x4004556B
UI_BEGIN_FF_UPLOAD, UI_END_FF_UPLOAD = 0xC06855C8, 0x406855C9
UI_BEGIN_FF_ERASE, UI_END_FF_ERASE = 0xC00C55CA, 0x400C55CB
EVENT = struct.Struct("16xHHi")

# In the order of SDL's buttons and axes.
BUTTONS = [0x130, 0x131, 0x133, 0x134, 0x13A, 0x13C, 0x13B, 0x13D, 0x13E, 0x136, 0x137]
STICKS, TRIGGERS, HAT_X, HAT_Y = [0, 1, 3, 4], [2, 5], 16, 17
NAME = "a gamepad in the hand"


def nodes(name):
    """The device files of every input device that has this name."""
    found = []
    for node in Path("/sys/class/input").glob("[ej]*"):
        try:
            if (node / "device/name").read_text() == f"{name}\n":
                found.append(Path("/dev/input", node.name))
        except OSError:
            continue
    return found


class Gamepad:
    """An Xbox One pad that `account` may open. `rumbles` gets the strengths of its two motors."""

    def __init__(self, account):
        self._fd = fd = os.open("/dev/uinput", os.O_RDWR)
        for kind in (EV_KEY, EV_ABS, EV_FF):
            fcntl.ioctl(fd, UI_SET_EVBIT, kind)
        fcntl.ioctl(fd, UI_SET_FFBIT, FF_RUMBLE)
        for button in BUTTONS:
            fcntl.ioctl(fd, UI_SET_KEYBIT, button)
        ranges = [(STICKS, -32768, 32767), (TRIGGERS, 0, 1023), ([HAT_X, HAT_Y], -1, 1)]
        for axes, least, most in ranges:
            for axis in axes:
                fcntl.ioctl(fd, UI_ABS_SETUP, struct.pack("H6xii12x", axis, least, most))
        setup = struct.pack("4H80sI", 3, 0x045E, 0x02EA, 0x0301, NAME.encode(), 4)
        fcntl.ioctl(fd, UI_DEV_SETUP, setup)
        fcntl.ioctl(fd, UI_DEV_CREATE)
        # As logind does for the user at the desk.
        subprocess.run(["udevadm", "settle"], check=True)
        for node in nodes(NAME):
            shutil.chown(node, account.pw_uid)
            node.chmod(0o600)
        subprocess.run(["udevadm", "trigger", "--action=add", "--settle", *nodes(NAME)], check=True)
        self.rumbles = Log("the motors")
        self._quit, self._quitter = os.pipe()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self):
        while self._quit not in select.select([self._fd, self._quit], [], [])[0]:
            kind, code, value = EVENT.unpack(os.read(self._fd, EVENT.size))
            if kind == EV_UINPUT and code == UI_FF_UPLOAD:
                upload = fcntl.ioctl(self._fd, UI_BEGIN_FF_UPLOAD, struct.pack("I100x", value))
                fcntl.ioctl(self._fd, UI_END_FF_UPLOAD, upload)
                self.rumbles.append(struct.unpack_from("24xHH", upload))
            elif kind == EV_UINPUT:
                erase = fcntl.ioctl(self._fd, UI_BEGIN_FF_ERASE, struct.pack("I8x", value))
                fcntl.ioctl(self._fd, UI_END_FF_ERASE, erase)

    def _report(self, kind, code, value):
        os.write(self._fd, EVENT.pack(kind, code, value) + EVENT.pack(0, 0, 0))

    def button(self, number, down):
        self._report(EV_KEY, BUTTONS[number], down)

    def tap(self, number):
        self.button(number, True)
        self.button(number, False)

    def axis(self, code, value):
        self._report(EV_ABS, code, value)

    def unplug(self):
        if self._thread.is_alive():
            os.close(self._quitter)
            self._thread.join()
            os.close(self._quit)
            os.close(self._fd)
