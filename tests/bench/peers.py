"""The products to compare. Each starts a command on the server and shows it at the client."""

import os
import shutil
import subprocess
from pathlib import Path

from links import SERVER
from support.desktop import Desktop
from support.events import eventually
from support.workstation import Terminal, Workstation

SCREEN = (1280, 720)
# For sway: the one window fills the screen, and no cursor covers it.
BARE = "seat * hide_cursor 100\n"


def wait_listening(host, port):
    eventually(lambda: host.run("ss", "-Hltn", f"sport = {port}").stdout, f"TCP port {port}")


class Peer:
    programs = ()
    needs_x11 = False

    def __init__(self, network, settings):
        self.network = network
        self.settings = settings
        self.server, self.client = network.server, network.client

    @classmethod
    def missing(cls):
        return [program for program in cls.programs if not shutil.which(program)]


class Mws(Peer):
    def __init__(self, network, settings):
        super().__init__(network, settings)
        workstation = Workstation(self.server, SERVER).start()
        self.terminal = Terminal(self.client, workstation)
        workstation.admit(self.terminal)

    def show(self, *command, **options):
        return self.terminal.start(*command, arguments=self.settings.mwsc, **options)

    def stream(self, command):
        return self.show(command, stdout=subprocess.PIPE)


class Local(Peer):
    """No remote display at all: the floor that the measuring itself sets."""

    def show(self, *command):
        return self.client.start(*command)


class Tcp(Peer):
    """A command's output over bare TCP."""

    programs = ("socat",)
    port = 7000

    def stream(self, command):
        self.server.start("socat", "-u", "-b65536", f"SYSTEM:{command}", f"TCP-LISTEN:{self.port}")
        wait_listening(self.server, self.port)
        return self.client.start(
            "socat", "-u", "-b65536", f"TCP:{SERVER}:{self.port}", "-", stdout=subprocess.PIPE
        )


class Waypipe(Peer):
    """Over bare TCP, which spares it ssh's encryption and buffers."""

    programs = ("waypipe", "socat")
    port = 7001

    def show(self, *command):
        near, far = self.client.runtime / "waypipe", self.server.runtime / "waypipe"
        compression = "lz4" if self.network.link.mbit >= 500 else "zstd"
        waypipe = ["waypipe", "--oneshot", "--no-gpu", "--compress", compression, "--socket"]
        self.client.start(*waypipe, near, "client")
        eventually(near.exists, "waypipe's socket")
        socat = ["socat", "-b65536"]
        self.server.start(*socat, f"TCP-LISTEN:{self.port},nodelay", f"UNIX-LISTEN:{far}")
        wait_listening(self.server, self.port)
        self.client.start(*socat, f"TCP:{SERVER}:{self.port},nodelay", f"UNIX-CONNECT:{near}")
        eventually(far.exists, "socat's socket")
        return self.server.start(*waypipe, far, "server", "--", *command)


class Wayvnc(Peer):
    """A headless sway on the server, and TigerVNC's viewer. No encryption."""

    programs = ("wayvnc", "xtigervncviewer", "Xwayland")
    needs_x11 = True
    port = 5900

    def show(self, *command):
        Desktop(self.server, SCREEN, config=BARE)
        self.server.start("wayvnc", "--max-fps=120", SERVER, self.port)
        wait_listening(self.server, self.port)
        # Without a menu key, no hint about it covers the picture.
        viewer = ["xtigervncviewer", "-SecurityTypes=None", "-RemoteResize=0", "-MenuKey="]
        self.client.start(*viewer, f"{SERVER}::{self.port}")
        return self.server.start(*command)


def make_x11_folder():
    """Xwayland refuses this folder if another ordinary user made it first."""
    folder = Path("/tmp/.X11-unix")
    if not folder.exists():
        folder.mkdir()
        os.chmod(folder, 0o1777)


PEERS = {"mws": Mws, "waypipe": Waypipe, "wayvnc": Wayvnc, "tcp": Tcp, "local": Local}
