"""A new Debian 13 system with nothing of ours on it: as a folder to run commands in, or in QEMU."""

import os
import shutil
import subprocess
from pathlib import Path

from .machine import find_kernel
from .processes import Process

PATIENCE = 1800
PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin"
# Kept from the first import, which is before any test has a network of its own.
OUTSIDE = os.open("/proc/self/ns/net", os.O_RDONLY)

PASSWORD = "correct horse"
ASKPASS = f'#!/bin/sh\ncase $1 in *yes/no*) echo yes ;; *) echo "{PASSWORD}" ;; esac\n'
ASKING = {"SSH_ASKPASS": "/usr/local/bin/askpass", "SSH_ASKPASS_REQUIRE": "force"}

ENTER = """root=$1 shown=$2; shift 2
mount -t proc proc "$root/proc" && mount --rbind /dev "$root/dev" &&
{ [ -z "$shown" ] || mount -m --bind "$shown" "$root$shown"; } && exec chroot "$root" "$@" """

BOOTED = """[Unit]
After=multi-user.target
[Service]
ExecStart=sh -c 'echo "<2>it has booted" >/dev/kmsg'
[Install]
WantedBy=graphical.target
"""


def apt_settings():
    """mmdebstrap's arguments for the mirror and the proxy that this system uses."""
    apt = Path("/etc/apt")
    sources = [*apt.glob("sources.list"), *apt.glob("sources.list.d/debian.sources")]
    proxy = subprocess.check_output(["apt-config", "dump", "Acquire::http::Proxy"], text=True)
    return [f"--aptopt={line}" for line in proxy.splitlines()], sources


class System:
    """`folder` is its root. If `shown` is set, it sees that folder of ours at the same path."""

    def __init__(self, sandbox, name, packages=()):
        self.sandbox = sandbox
        self.folder = sandbox.folder / name
        self.shown = ""
        options, sources = apt_settings()
        include = [f"--include={package}" for package in packages]
        argv = ["mmdebstrap", "--variant=minbase", "--dpkgopt=force-unsafe-io", *options, *include]
        self.finish(
            self.launch(["unshare", "--mount", *argv, "trixie", self.folder, *sources], True)
        )
        self.write("etc/hostname", f"{name}\n")
        self.write("etc/hosts", "127.0.0.1 localhost xavier\n")
        self.write("etc/apt/apt.conf.d/yes", 'APT::Get::Assume-Yes "true";\n')

    def launch(self, argv, online=False):
        outside = ["nsenter", f"--net=/proc/{os.getpid()}/fd/{OUTSIDE}"] if online else []
        process = Process(f"{self.folder.name}: {argv[-1]}", [*outside, *map(str, argv)])
        self.sandbox.started.append(process)
        return process

    def finish(self, process):
        status = process.finish(PATIENCE)
        assert status == 0, f"{process.name}\n{process.out.text[-4000:]}{process.err.text[-4000:]}"
        return process.out.text

    def write(self, name, text, mode=0o644):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        path.chmod(mode)

    def add_user(self, name, uid=1000):
        self.run(f"useradd -m -s /bin/bash -u {uid} {name} && echo '{name}:{PASSWORD}' | chpasswd")
        self.write("usr/local/bin/askpass", ASKPASS, 0o755)

    def bring(self, files):
        """Copies files to root's home."""
        for file in files:
            shutil.copy(file, self.folder / "root")

    def start(self, line, user="root", env=None):
        """Starts a line of bash in the user's home. Only apt sees the world outside the test."""
        home = "/root" if user == "root" else f"/home/{user}"
        env = {"PATH": PATH, "HOME": home, "LANG": "C.UTF-8", **(env or {})}
        env["DEBIAN_FRONTEND"] = "noninteractive"
        argv = [
            *["unshare", "--mount", "sh", "-c", ENTER, "-", self.folder, self.shown],
            *["setpriv", f"--reuid={user}", f"--regid={user}", "--init-groups"],
            *["env", "-i", "-C", home, *(f"{name}={value}" for name, value in env.items())],
            *["bash", "-c", line],
        ]
        return self.launch(argv, online=line.startswith("apt "))

    def run(self, line, **how):
        """The output of a line that must succeed."""
        return self.finish(self.start(line, **how))


class Guest:
    """A System with PACKAGES and sshd, booted. Our ports 22 and 49152 lead to its own, so the test
    needs a private network, which also keeps it from the world."""

    PACKAGES = ("systemd-sysv", "udev", "dbus")

    def __init__(self, system, qemu_arguments=()):
        self.system = system
        folder = system.sandbox.folder
        self.key, image = folder / "root-key", folder / "disk"
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", self.key], check=True)
        system.write("root/.ssh/authorized_keys", self.key.with_suffix(".pub").read_text())
        system.write(
            "etc/systemd/network/wired.network",
            "[Match]\nType=ether\n[Network]\nAddress=10.0.2.15/24\nGateway=10.0.2.2\n",
        )
        system.write("etc/systemd/system/booted.service", BOOTED)
        system.run("apt clean && systemctl enable systemd-networkd booted")
        subprocess.run(["mke2fs", "-qt", "ext4", "-d", system.folder, image, "4G"], check=True)
        version = find_kernel()
        ports = "hostfwd=tcp:127.0.0.1:22-:22,hostfwd=udp:127.0.0.1:49152-:49152"
        argv = [
            *["qemu-system-x86_64", "-nodefaults", "-no-reboot", "-display", "none"],
            *["-serial", "stdio", "-accel", "tcg", "-cpu", "Nehalem", "-smp", "2", "-m", "3G"],
            *["-kernel", f"/boot/vmlinuz-{version}", "-initrd", f"/boot/initrd.img-{version}"],
            *["-append", "root=/dev/vda rw console=ttyS0 quiet panic=-1 mitigations=off "
              "systemd.default_timeout_start_sec=600"],
            *["-drive", f"file={image},format=raw,if=virtio,cache=unsafe"],
            *["-nic", f"user,model=virtio-net-pci,{ports}"],
            *qemu_arguments,
        ]  # fmt: skip
        self.qemu = Process("qemu", argv)
        system.sandbox.started.append(self.qemu)
        self.qemu.out.expect("has booted", PATIENCE)

    def run(self, line):
        """As System.run, by ssh as root."""
        ssh = ["ssh", "-F", "none", "-i", self.key, "-o", "BatchMode=yes", "-o", "LogLevel=error"]
        trust = ["-o", "StrictHostKeyChecking=no", "-o", "UserKnownHostsFile=/dev/null"]
        return self.system.finish(self.system.launch([*ssh, *trust, "root@127.0.0.1", line]))
