"""A root mwsd with real accounts and real PAM, on a machine that only this test sees."""

import itertools
import os
import pwd
import subprocess

from .install import SOURCE
from .processes import Host, Process
from .workstation import Terminal, Workstation

# Far from any real account's, and from those of tests that run beside this one.
IDS = itertools.count(1_000_000 + os.getpid() * 256)


class ServerHost(Host):
    """An account on a Server. Its programs run on that machine, as that account."""

    def __init__(self, server, account):
        folder = server.folder / account.pw_name
        folder.mkdir(mode=0o700)
        super().__init__(server.sandbox, folder, server.enter, account)

    @property
    def name(self):
        return self.account.pw_name


class Server(Workstation):
    """The machine is a mount namespace with its own /etc and /run, which we see as `etc` and
    `run`, and an empty /var/lib. `host` is root's Host there."""

    def __init__(self, sandbox):
        self.sandbox = sandbox
        sandbox.folder.chmod(0o711)
        os.chown(sandbox.folder, 0, 0)
        self.folder = sandbox.folder / "server"
        self.etc, self.run = self.folder / "etc", self.folder / "run"
        self.run.mkdir(parents=True)
        subprocess.run(["cp", "-a", "/etc", self.etc], check=True)
        (self.etc / "mws").mkdir(exist_ok=True)
        for stale in (self.etc / "mws").iterdir():
            stale.unlink()
        self.write("pam.d/mws", (SOURCE / "contrib/system/mws.pam").read_text())

        script = """mount --bind "$1" /etc && mount --bind "$2" /run &&
            mount -t tmpfs -o mode=755 state /var/lib && echo up && exec sleep 1d"""
        argv = ["unshare", "--mount", "sh", "-c", script, "-", self.etc, self.run]
        holder = Process("machine", argv)
        sandbox.started.append(holder)
        holder.out.expect("up")
        self.enter = ["nsenter", f"--mount=/proc/{holder.pid}/ns/mnt", "--wd=."]
        super().__init__(ServerHost(self, pwd.getpwnam("root")))
        for name in ("mws", "mws-greeter"):
            self.add_account(name, "/nonexistent", "/usr/sbin/nologin")

    def write(self, name, text):
        """Replaces a file in /etc."""
        (self.etc / name).write_text(text)

    def append(self, name, text):
        with (self.etc / name).open("a") as file:
            file.write(text)

    def add_account(self, name, home, shell, hashed="!"):
        number = next(IDS)
        lines = {
            "passwd": f"{name}:x:{number}:{number}::{home}:{shell}",
            "shadow": f"{name}:{hashed}:20000:0:99999:7:::",
            "group": f"{name}:x:{number}:",
        }
        for file, line in lines.items():
            old = (self.etc / file).read_text().splitlines()
            kept = [each for each in old if not each.startswith(f"{name}:")]
            self.write(file, "\n".join([*kept, line, ""]))
        return pwd.struct_passwd((name, "x", number, number, "", str(home), shell))

    def add_user(self, name, password=None, shell="/bin/bash"):
        """Returns the new user's Host."""
        user = ServerHost(self, self.add_account(name, self.folder / name / "home", shell))
        if password:
            self.host.run("/usr/sbin/chpasswd", input=f"{name}:{password}\n", check=True)
        return user

    def add_pam(self, *lines):
        """Adds to the end of the shipped PAM file."""
        self.append("pam.d/mws", "".join(f"{line}\n" for line in lines))

    def enroll(self, terminal):
        """Admits a device for every user, and for the greeter."""
        self.append("mws/authorized_devices", terminal.fingerprint())

    def terminal(self, user, key=True, enrolled=True):
        """A new laptop that logs in as `user`, whose authorized_keys has its key if `key`."""
        terminal = Terminal(self.sandbox.host("laptop"), self)
        terminal.host.write(".config/mws/config", f"User {user.name}\n")
        if enrolled:
            self.enroll(terminal)
        if key:
            user.write(".ssh/authorized_keys", terminal.public_key())
        return terminal


def typing(terminal, *answers):
    """Keywords for Terminal.run that give these answers in turn. The file `asked` in the
    terminal's home gets the questions."""
    terminal.host.write("answers", "".join(f"{answer}\n" for answer in answers))
    terminal.host.write("asked", "")
    script = '#!/bin/sh\necho "$1" >>asked\nsed -n "$(wc -l <asked)p" answers\n'
    program = terminal.host.write("askpass", script, mode=0o700)
    return {"env": {"SSH_ASKPASS": program}, "options": {"BatchMode": None}}
