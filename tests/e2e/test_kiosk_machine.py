"""docs/portals.md on a Debian system in QEMU: systemd, logind, a display manager, a graphics card
and a keyboard. The one machine is both the workstation and the spare PC."""

import json
import os
import re
import socket
import time

import numpy as np
import pytest
from PIL import Image

from support.debian import PATIENCE, Guest, System
from support.install import SOURCE
from support.kiosk import GREEN, SWAY, name_page
from support.machine import find_kernel

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.getuid() != 0, reason="a new Debian system needs root"),
]

GREETD = '[terminal]\nvt = 7\n[default_session]\ncommand = "tuigreet"\nuser = "_greetd"\n'


def steps():
    """The blocks of commands that make a portal."""
    manual = (SOURCE / "docs/portals.md").read_text()
    section = manual.split("## From a spare PC to a portal\n")[1].split("\n## ")[0]
    return [block.strip() for block in re.findall(r"(?:^ {7}.*\n)+", section, re.MULTILINE)]


class Desk:
    """The machine's monitor and keyboard, through QMP."""

    def __init__(self, path):
        self.picture = path.with_suffix(".ppm")
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(str(path))
            self.stream = connection.makefile("rw")
        self.ask("qmp_capabilities")

    def ask(self, command, **arguments):
        print(
            json.dumps({"execute": command, "arguments": arguments}), file=self.stream, flush=True
        )
        while "return" not in (reply := json.loads(self.stream.readline())):
            assert "error" not in reply

    def tap(self, *keys):
        """By their places on a US keyboard."""
        self.ask(
            "send-key", keys=[{"type": "qcode", "data": key} for key in keys], **{"hold-time": 1}
        )

    def type(self, text):
        for character in text:
            self.tap("ret" if character == "\n" else character)

    def watch(self, test, what):
        def look():
            self.ask("screendump", filename=str(self.picture))
            with Image.open(self.picture) as picture:
                return test(np.asarray(picture))

        deadline = time.monotonic() + PATIENCE
        while not look():
            assert time.monotonic() < deadline, f"the screen never showed {what}"
            time.sleep(1)  # looking any oftener would starve the guest

    def page(self, name):
        self.watch(lambda pixels: name_page(pixels) == name, name)

    def desktop(self):
        self.watch(lambda pixels: (pixels == GREEN).all(axis=2).mean() > 0.8, "the desktop")


def until(guest, condition):
    guest.run(f"until {condition}; do sleep 1; done")


def build(sandbox, files):
    version = find_kernel()
    system = System(sandbox, "xavier", [*Guest.PACKAGES, "kmod"])
    system.bring(files)
    system.write("etc/apt/apt.conf.d/lean", 'APT::Install-Recommends "false";\n')
    system.run(
        "apt update && apt install ./mercurius-{server,common}_*.deb "
        "openssh-server sway foot greetd tuigreet"
    )
    system.run(steps()[0])
    system.shown = f"/usr/lib/modules/{version}"
    system.run(f"cp -a {system.shown} /modules")
    system.shown = ""
    system.run(f"mv -T /modules /usr/lib/modules/{version}")
    system.write("etc/greetd/config.toml", GREETD)
    system.write("etc/default/keyboard", 'XKBLAYOUT="de"\n')
    system.write("etc/skel/.config/sway/config", SWAY)
    system.write("etc/skel/.config/mws/config", "ConsoleCommand sway\n")
    system.run("useradd -m -s /bin/bash ada && echo ada:secret | chpasswd")
    system.write("root/.ssh/config", "StrictHostKeyChecking accept-new\n")
    system.run("ssh-keygen -q -t ed25519 -N '' -f .ssh/id_ed25519")
    return system


def use_console(guest, desk, typed):
    """Logs in at the display manager, and types a key that the German layout has elsewhere."""
    until(guest, "grep -q Username /dev/vcs7")
    desk.type("ada\n")
    until(guest, "grep -q Password /dev/vcs7")
    desk.type("secret\n")
    desk.desktop()
    desk.type("y")
    until(guest, f"grep -qx {typed} ~ada/typed")


def test_a_console_and_then_a_portal_on_a_whole_machine(isolated, debs):
    qmp = isolated.folder / "qmp"
    guest = Guest(
        build(isolated, debs), ["-device", "VGA", "-qmp", f"unix:{qmp},server=on,wait=off"]
    )
    desk = Desk(qmp)
    isolated.cleanups.enter_context(desk.stream)

    use_console(guest, desk, "z")
    guest.run("runuser -l ada -c 'mwsc -l --resume --screenshot elsewhere.png'")
    until(guest, "! pidof cage")
    use_console(guest, desk, "zz")

    guest.run("cat .ssh/id_ed25519.pub >>.ssh/authorized_keys")
    for step in steps()[1:]:
        guest.run(f"set -e -o pipefail; {step}")
    desk.page("login")
    guest.run("! systemctl is-active greetd")
    desk.tap("ctrl", "alt", "f2")
    desk.type("ada\nsecret\n")
    desk.page("sessions")
    assert guest.run("cat /sys/class/tty/tty0/active") == "tty7\n"
    desk.type("\n")
    desk.desktop()
    desk.type("y")
    until(guest, "grep -qx zzz ~ada/typed")
    desk.tap("f10")
    desk.page("login")
    assert not guest.run("mwsctl list")

    # It comes back by itself, and at the next boot it wins over the display manager.
    guest.run("kill -KILL $(pidof cage)")
    until(guest, "systemctl show -P NRestarts mws-portal | grep -qx 1")
    desk.page("login")
    guest.run("systemd-run --on-active=1 systemctl soft-reboot")
    guest.qemu.out.expect("has booted", PATIENCE)
    desk.page("login")
    guest.run("! systemctl is-active greetd")
    guest.run("systemctl disable --now mws-portal")
    until(guest, "! pidof cage mws-portal mwsc")
