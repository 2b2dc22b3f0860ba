"""A headless cage that runs a portal or a console, and Avahi for a network of a test's own."""

import itertools
import os
import subprocess
from pathlib import Path

import numpy as np

from .desktop import Desktop, Rect
from .puppet import Tool

CARD = (0x16, 0x13, 0x3A)
# cage tells nobody what windows it has, but each kind of page has a card of its own width.
CARD_WIDTHS = {"login": 400, "notice": 540, "sessions": 580}
MONITOR = Rect(0, 0, 1280, 720)

# A desktop that is all green, keeps what is typed, and logs out on F10.
GREEN = (0, 160, 80)
FOOT = "foot -o colors.background={:02x}{:02x}{:02x}".format(*GREEN)
SWAY = f"""
default_border none
swaybg_command -
xwayland disable
bindsym F10 exit
exec {FOOT} sh -c 'stty raw -echo; exec cat >typed'
"""


def find_card(pixels):
    """The Rect of the card, or None."""
    filled = (pixels == CARD).all(axis=2)
    columns = np.nonzero(filled.sum(axis=0) > 100)[0]
    if not columns.size:
        return None
    rows = np.nonzero(filled[:, columns[0] + 24])[0]
    return Rect(int(columns[0]), int(rows[0]), int(np.ptp(columns)) + 3, int(np.ptp(rows)) + 3)


def name_page(pixels):
    card = find_card(pixels)
    if not card or card.height < 215:  # a title alone, which only passes by
        return None
    return next((name for name, width in CARD_WIDTHS.items() if abs(card.width - width) < 4), None)


class Kiosk(Desktop):
    """Runs `mwsc *arguments` on `host` as the shipped files do. `log` is what it says."""

    def __init__(self, host, *arguments, monitors=1):
        self.host, self.screen = host, MONITOR
        # cage would make it its own user's, and other tests' X servers would then refuse it.
        Path("/tmp/.X11-unix").mkdir(exist_ok=True)
        os.chmod("/tmp/.X11-unix", 0o1777)
        cage = next(host.sandbox.install.bin.parent.rglob("mws-portal-cage"))
        script = 'echo "on $WAYLAND_DISPLAY"; read -r robot_is_ready; exec mwsc "$@"'
        env = {"WLR_BACKENDS": "headless", "WLR_RENDERER": "pixman"}
        env["WLR_HEADLESS_OUTPUTS"] = monitors
        argv = [cage, "--", "sh", "-c", script, "-", *arguments]
        self.process = host.start(*argv, env=env, stdin=subprocess.PIPE)
        self.log = self.process.err
        self.display = {"WAYLAND_DISPLAY": self.process.out.expect(r"^on (\S+)")[1]}
        self._pixels = host.runtime / "capture"
        self._captures = itertools.count()
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        robot = host.start("mws-robot", self._pixels, env=self.display, **pipes)
        self.robot = Tool("the robot", robot.stdout, robot.stdin)
        self.park_pointer()
        self.process.stdin.write(b"\n")
        self.process.stdin.flush()

    def page(self, name):
        """Waits for a page of CARD_WIDTHS, and returns its pixels."""
        return self.watch(lambda pixels: name_page(pixels) == name, f"the page {name}")

    def fill(self, colour):
        """Waits until a program of this colour has most of the screen."""
        return self.watch(lambda pixels: (pixels == colour).all(axis=2).mean() > 0.8, colour)


BUS = """<busconfig>
<listen>unix:path={socket}</listen>
<policy context="default">
<allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
</policy>
</busconfig>
"""
AVAHI = "[server]\nhost-name=machine\nuse-ipv6=no\n[publish]\npublish-workstation=no\n"


class Avahi:
    """On a `site`, whose only interface is its own loopback. `hosts` get its system bus."""

    def __init__(self, site, *hosts):
        assert subprocess.check_output(["ip", "-o", "link", "show", "up"]).count(b"\n") == 1
        self.site = site
        socket = site.folder / "system-bus"
        config = site.host.write("bus.conf", BUS.format(socket=socket))
        site.host.start("dbus-daemon", "--print-address", "--config-file", config).out.expect(":")
        for host in (site.host, *hosts):
            host.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={socket}"
        site.write("avahi/avahi-daemon.conf", AVAHI)

    def add_service(self, name, port):
        """Before the start, as any machine on the network could."""
        number = len(list((self.site.etc / "avahi/services").iterdir()))
        service = f"<service><type>_mws._udp</type><port>{port}</port></service>"
        text = f"<service-group><name><![CDATA[{name}]]></name>{service}</service-group>"
        self.site.write(f"avahi/services/{number}.service", text)

    def start(self):
        options = ["--no-drop-root", "--no-chroot", "--no-rlimits"]
        self.daemon = self.site.host.start("/usr/sbin/avahi-daemon", *options)
        self.daemon.err.expect("Server startup complete")
        return self
