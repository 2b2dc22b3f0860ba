"""Running programs as the unprivileged account, and making sure that none is left."""

import contextlib
import ctypes
import os
import select
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from .events import TIMEOUT, Lines

PR_SET_CHILD_SUBREAPER = 36


def descendants(ancestor=None):
    """The living processes below `ancestor` (by default, below us), as {pid: name}."""
    children = {}
    for entry in filter(str.isdigit, os.listdir("/proc")):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            head, _, tail = Path(f"/proc/{entry}/stat").read_text("latin-1").rpartition(")")
            state, parent = tail.split()[:2]
            children.setdefault(int(parent), []).append((int(entry), head.partition("(")[2], state))
    found, parents = {}, [ancestor or os.getpid()]
    while parents:
        for pid, name, state in children.get(parents.pop(), []):
            parents.append(pid)
            if state != "Z":
                found[pid] = name
    return found


def find(name, below=None):
    """The processes of that name, parents first."""
    return [pid for pid, found in descendants(below).items() if found == name]


def wait_gone(pids, timeout=TIMEOUT):
    """Waits for processes that need not be our children; says whether all have exited."""
    deadline = time.monotonic() + timeout
    for pid in pids:
        with contextlib.suppress(ProcessLookupError), open(os.pidfd_open(pid)) as handle:
            if not select.select([handle], [], [], max(deadline - time.monotonic(), 0))[0]:
                return False
    return True


def kill(*pids):
    assert pids
    for pid in pids:
        os.kill(pid, signal.SIGKILL)
    assert wait_gone(pids)


def send_signal(pid, *numbers):
    with contextlib.suppress(ProcessLookupError):
        for number in numbers:
            os.kill(pid, number)


class Process(subprocess.Popen):
    """A running program. `out` and `err` gather its lines, unless it was given other files."""

    def __init__(self, name, argv, **options):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        super().__init__(argv, start_new_session=True, **pipes | options)
        self.name = name
        self.out = None if "stdout" in options else Lines(f"{self.name}'s output", self.stdout)
        self.err = None if "stderr" in options else Lines(f"{self.name}'s log", self.stderr)

    def finish(self, timeout=TIMEOUT):
        """Waits for the exit and for the last of the output; returns the status."""
        status = self.wait(timeout)
        for lines in filter(None, [self.out, self.err]):
            lines.wait_closed(timeout)
        return status

    def stop(self):
        if self.poll() is None:
            send_signal(self.pid, signal.SIGTERM, signal.SIGCONT)
        wait_gone([self.pid] if self.poll() is None else [], 10)
        if self.stdin:
            with contextlib.suppress(BrokenPipeError):
                self.stdin.close()


class Sandbox:
    """One test's files and processes. Only one may be open at a time."""

    def __init__(self, install):
        # Orphans become our children, so that no process can slip out of sight.
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        self.install = install
        self.started = []
        self.cleanups = contextlib.ExitStack()
        # Short, for the sake of the sockets inside it.
        self.folder = self.give(Path(tempfile.mkdtemp(prefix="mws-", dir="/tmp")))

    def give(self, path, account=None):
        account = account or self.install.account
        os.chown(path, account.pw_uid, account.pw_gid)
        return path

    def host(self, name, prefix=()):
        """A new Host; `prefix` is a command that its programs run through, as the caller."""
        return Host(self, Path(tempfile.mkdtemp(prefix=f"{name}-", dir=self.folder)), prefix)

    def logs(self):
        return "".join(
            f"--- {process.name} [{process.pid}]\n{process.err.text[-6000:]}"
            for process in self.started
            if process.err and process.err.items
        )

    def close(self, patience=10):
        """Ends everything as an administrator would, and fails if that was not enough."""
        for process in reversed(self.started):
            process.stop()
        self.cleanups.close()
        for pid, name in descendants().items():
            if name == "mws-monitor":
                send_signal(pid, signal.SIGTERM)
        wait_gone(descendants(), patience)

        left = descendants()
        while survivors := descendants():
            for pid in survivors:
                send_signal(pid, signal.SIGKILL)
            wait_gone(survivors)
        for process in self.started:
            process.wait()
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        shutil.rmtree(self.folder)
        assert not left, f"processes were left behind: {left}"


class Host:
    """What one machine is to its user: a home, a runtime folder and an environment."""

    def __init__(self, sandbox, folder, prefix, account=None):
        self.sandbox = sandbox
        self.prefix = list(prefix)
        self.account = account or sandbox.install.account
        self.home = self.make_folder(self.give(folder) / "home")
        self.runtime = self.make_folder(folder / "run")
        self.env = {
            "PATH": f"{sandbox.install.bin}:/usr/local/bin:/usr/bin:/bin",
            "HOME": str(self.home),
            "USER": self.account.pw_name,
            "LOGNAME": self.account.pw_name,
            "XDG_RUNTIME_DIR": str(self.runtime),
            "LANG": "C.UTF-8",
            # Without these, programs fall back on the real machine's.
            "PIPEWIRE_REMOTE": str(self.runtime / "pipewire-0"),
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={self.runtime}/system-bus",
        }
        for name in ("MWS_DEBUG", "ASAN_OPTIONS", "TSAN_OPTIONS", "UBSAN_OPTIONS"):
            if name in os.environ:
                self.env[name] = os.environ[name]

    def give(self, path):
        return self.sandbox.give(path, self.account)

    def make_folder(self, path):
        if not path.exists():
            self.make_folder(path.parent)
            path.mkdir(mode=0o700)
            self.give(path)
        return path

    def write(self, name, content, mode=0o600):
        """Writes text or bytes to a file in the home folder, as its owner."""
        path = self.home / name
        self.make_folder(path.parent)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        path.chmod(mode)
        return self.give(path)

    def start(self, *argv, env=None, **options):
        """Starts a Process. In `env`, None removes a variable."""
        env = {name: str(value) for name, value in (self.env | (env or {})).items() if value}
        drop = []
        if os.getuid() != self.account.pw_uid:
            ids = [f"--reuid={self.account.pw_uid}", f"--regid={self.account.pw_gid}"]
            drop = ["setpriv", *ids, "--clear-groups"]
        command = [*self.prefix, *drop, *map(str, argv)]
        process = Process(Path(argv[0]).name, command, env=env, cwd=self.home, **options)
        self.sandbox.started.append(process)
        return process

    def run(self, *argv, input=None, text=True, check=False, timeout=TIMEOUT, **options):
        """Like subprocess.run, with both outputs captured."""
        stdin = subprocess.DEVNULL if input is None else subprocess.PIPE
        pipes = {"stdin": stdin, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = self.start(*argv, text=text, **pipes | options)
        output, errors = process.communicate(input, timeout)
        assert not (check and process.returncode), f"{argv} failed: {errors}"
        return subprocess.CompletedProcess(argv, process.returncode, output, errors)
