"""A network that leads nowhere, the servers that a site runs on it, and the manual's commands."""

import contextlib
import os
import re
import subprocess

from .install import SOURCE

HOST = "xavier.lab.example"
ZONE = """$ORIGIN lab.example.
$TTL 60
@ SOA ns admin 1 60 60 60 60
@ NS ns
ns A 127.0.0.1
xavier A 127.0.0.1
"""


@contextlib.contextmanager
def private_network():
    """What this thread starts meanwhile has only a loopback of its own, with every port free."""
    with open("/proc/thread-self/ns/net") as outside:
        os.unshare(os.CLONE_NEWNET)
        try:
            subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
            yield
        finally:
            os.setns(outside.fileno(), os.CLONE_NEWNET)


def block_udp():
    """Silently, as a firewall does."""
    assert subprocess.check_output(["ip", "-o", "link", "show", "up"]).count(b"\n") == 1
    assert os.readlink("/proc/thread-self/ns/net") != os.readlink(f"/proc/{os.getppid()}/ns/net")
    rules = "table inet t { chain c { type filter hook input priority 0; ip protocol udp drop; }; }"
    subprocess.run(["nft", "-f", "-"], input=rules, text=True, check=True)


def manual(section):
    """The blocks of commands under a heading of mws-fleet(7)."""
    page = (SOURCE / "docs/mws-fleet.7.scd").read_text()
    text = re.search(rf"^## {section}\n(.*?)^##? ", page, re.S | re.M)[1]
    return re.findall(r"^```\n(.*?)^```", text, re.S | re.M)


def shell(host, commands):
    return host.run("sh", "-eu", "-c", commands, check=True).stdout


def carry(source, target, *names):
    """Copies files from one home to another."""
    for name in names:
        target.write(name, (source.home / name).read_bytes(), mode=0o644)


class NameServer:
    """nsd on port 53, which is the machine's only resolver. `host` is the zone's keeper."""

    def __init__(self, server):
        self.server = server
        self.host = server.sandbox.host("keeper")
        self.process = None

    def sign(self, *records):
        """Returns the signed zone."""
        self.host.write("lab.example.zone", ZONE + "".join(records))
        shell(self.host, manual("Sign the zone")[0])
        return (self.host.home / "lab.example.zone.signed").read_text()

    def stop(self):
        if self.process:
            self.process.stop()

    def serve(self, zone):
        self.stop()
        root = self.server.host
        files = ["zonelistfile", "xfrdfile", "pidfile", "username", "chroot", "cookie-secret-file"]
        settings = "".join(f'  {name}: ""\n' for name in files)
        config = root.write(
            "nsd.conf",
            f"server:\n  ip-address: 127.0.0.1\n  xfrdir: {root.home}\n{settings}"
            "remote-control:\n  control-enable: no\n"
            f"zone:\n  name: lab.example\n  zonefile: {root.write('zone', zone)}\n",
        )
        self.process = root.start("/usr/sbin/nsd", "-d", "-c", config)
        self.process.err.expect("nsd started")

    def publish(self, *records):
        self.serve(self.sign(*records))


def start_sshd(server, user, client):
    """A real sshd on port 22, at which plain `ssh xavier` takes `client` to `user`."""
    root = server.host
    for host, key in [(root, "host_key"), (client, ".ssh/id_ed25519")]:
        host.make_folder((host.home / key).parent)
        host.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key, check=True)
    user.write(".ssh/authorized_keys", (client.home / ".ssh/id_ed25519.pub").read_text())
    client.write(".ssh/known_hosts", "* " + (root.home / "host_key.pub").read_text())
    (server.run / "sshd").mkdir(mode=0o755)
    settings = {
        "ListenAddress": "127.0.0.1",
        "HostKey": root.home / "host_key",
        "PidFile": "none",
        "StrictModes": "no",
        "SetEnv": f"PATH={user.env['PATH']}",
    }
    config = root.write("sshd_config", "".join(f"{k} {v}\n" for k, v in settings.items()))
    root.start("/usr/sbin/sshd", "-D", "-e", "-f", config).err.expect("Server listening")


def full_disk(server, host, name):
    """Moves a folder of `host` to a full file system. Returns a reader of its files."""
    folder = host.home / name
    shell(
        server.host,
        f"""cp -a {folder} saved
        mount -t tmpfs -o size=256k tmpfs {folder}
        cp -a saved/. {folder}
        ! cat /dev/zero >{folder}/filler""",
    )
    return lambda file: shell(server.host, f"cat {folder / file}")


def udp_ports():
    return subprocess.check_output(["ss", "-Hanu"], text=True).splitlines()
