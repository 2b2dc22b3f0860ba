"""The products to compare. Each starts a command on the server and shows it at the client."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

from links import CLIENT, SERVER
from support.desktop import CONFIG, Desktop
from support.events import eventually
from support.workstation import Terminal, Workstation, flags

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
        waypipe = ["waypipe", "--no-gpu", "--compress", compression, "--socket"]
        self.client.start(*waypipe, near, "client")
        eventually(near.exists, "waypipe's socket")
        socat = ["socat", "-b65536"]
        self.client.start(*socat, f"TCP-LISTEN:{self.port},nodelay,fork", f"UNIX-CONNECT:{near}")
        wait_listening(self.client, self.port)
        self.server.start(*socat, f"UNIX-LISTEN:{far},fork", f"TCP:{CLIENT}:{self.port},nodelay")
        eventually(far.exists, "socat's socket")
        return self.server.start(*waypipe, far, "server", "--", *command)


class Ssh(Peer):
    programs = ("sshd",)
    port = 2222

    def __init__(self, network, settings):
        super().__init__(network, settings)
        self.key = self.client.home / "key"
        self.client.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", self.key, check=True)
        sshd = {
            "ListenAddress": f"{SERVER}:{self.port}",
            "AuthorizedKeysFile": f"{self.key}.pub",
            "StrictModes": "no",
            "PidFile": "none",
            "Subsystem": "sftp internal-sftp",
            "SetEnv": " ".join(f"{n}={self.server.env[n]}" for n in ("PATH", "XDG_RUNTIME_DIR")),
        }
        self.server.start(shutil.which("sshd"), "-De", "-f/dev/null", "-h", self.key, *flags(sshd))
        wait_listening(self.server, self.port)

    def options(self):
        trust = {"StrictHostKeyChecking": "no", "UserKnownHostsFile": "/dev/null"}
        return ["-F", "/dev/null", "-i", self.key, *flags(trust | {"Port": self.port})]

    def copy(self, there, here):
        """The command line that fetches a file."""
        return ["scp", *self.options(), f"{SERVER}:{there}", here]


class WaypipeOverSsh(Ssh):
    """As people run it: with a login."""

    programs = ("waypipe", "sshd")

    def show(self, *command):
        ssh = ["ssh", *self.options(), SERVER]
        socket = self.client.runtime / "waypipe"
        return self.client.start("waypipe", "--no-gpu", "--socket", socket, *ssh, *command)


class Xpra(Peer):
    """Over bare TCP. It hosts only X11 programs, so ours run in a sway that is one."""

    programs = ("xpra", "Xvfb", "Xwayland")
    needs_x11 = True
    port = 14500
    unwanted = ("mdns", "notifications", "audio", "printing", "webcam", "mmap", "splash")

    def show(self, *command):
        xpra, off = shutil.which("xpra"), [f"--{feature}=no" for feature in self.unwanted]
        script = self.server.write("scene.sh", shlex.join(map(str, ["exec", *command])))
        config = (
            CONFIG.replace("HEADLESS", "X11")
            .replace("@{hz}Hz", "")
            .format(width=SCREEN[0], height=SCREEN[1], xwayland="disable")
        )
        sway = self.server.write("sway.conf", f"{config}{BARE}exec sh {script}\n")
        server = self.server.start(
            *[xpra, "start", "--daemon=no", f"--bind-tcp={SERVER}:{self.port}", *off],
            f"--socket-dirs={self.server.runtime}",
            *["--html=off", "--dbus-launch=no", "--systemd-run=no", "--input-method=none"],
            "--xvfb=Xvfb +extension Composite -screen 0 1920x1080x24 -nolisten tcp -noreset",
            "--terminate-children=yes",
            f"--start-child=env WLR_BACKENDS=x11 WLR_RENDERER=pixman sway -c {sway}",
            env={"XPRA_PRIVATE_XAUTH": 1},
        )
        wait_listening(self.server, self.port)
        self.client.start(
            *[xpra, "attach", f"tcp://{SERVER}:{self.port}", *off],
            *["--tray=no", "--opengl=no", "--headerbar=no", "--desktop-scaling=off"],
        )
        return server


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


PEERS = {
    "mws": Mws,
    "waypipe": Waypipe,
    "waypipe-ssh": WaypipeOverSsh,
    "wayvnc": Wayvnc,
    "xpra": Xpra,
    "tcp": Tcp,
    "local": Local,
}
