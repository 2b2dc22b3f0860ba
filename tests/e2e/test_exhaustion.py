"""Programs live on when descriptors, memory or disk run out, and when the clock jumps."""

import contextlib
import os
import re
import struct
import subprocess
from pathlib import Path

import pytest

from support.events import eventually
from support.processes import find
from support.sessions import detach, status, wait_states
from support.survivor import Survivor
from support.workstation import Terminal, Workstation

YEAR = 365 * 24 * 3600


@contextlib.contextmanager
def limited(host, pid, resource, value):
    """Lowers a soft limit for a while."""
    prlimit = ["prlimit", f"--pid={pid}", "--noheadings", "--raw", "--output=SOFT"]
    before = host.run(*prlimit, f"--{resource}", check=True).stdout.strip()
    host.run(*prlimit, f"--{resource}={value}:", check=True)
    yield
    host.run(*prlimit, f"--{resource}={before}:", check=True)


def first_free_descriptor(pid):
    taken = set(map(int, os.listdir(f"/proc/{pid}/fd")))
    return min(set(range(len(taken) + 1)) - taken)


def mapped_bytes(pid):
    return int(re.search(r"VmSize:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024


@pytest.fixture
def survivor(desktop, terminal):
    if os.getuid() != 0:
        pytest.skip("looking into processes that cannot be dumped needs root")
    return Survivor(desktop, terminal, options={"ReconnectTime": 0})


@pytest.mark.parametrize("victim", ["mwsd", "mws-link", "mws-monitor", "mws-session"])
def test_a_resume_with_few_descriptors_to_spare(survivor, workstation, victim):
    pid = find(victim)[0]
    for spare in range(4):
        detach(survivor.mwsc)
        eventually(lambda: len(find("mws-link")) == 1, "the link to go")
        with limited(workstation.host, pid, "nofile", first_free_descriptor(pid) + spare):
            shot = ["--resume", "--screenshot", "shot.png"]
            done = survivor.terminal.run(arguments=shot, options={"ReconnectTime": 0})
        assert (done.returncode, len(done.stderr.splitlines())) in [(0, 0), (255, 1)]
        assert done.returncode or spare
        survivor.resume()
        survivor.expect_to_work()


@pytest.mark.parametrize("spare_mib", [0, 20, 50, 90])
def test_a_window_that_memory_has_no_room_for(survivor, workstation, spare_mib):
    (pid,) = find("mws-session")
    with limited(workstation.host, pid, "as", mapped_bytes(pid) + (spare_mib << 20)):
        glutton = "foot -w 2000x2000 -o resize-by-cells=no sh -c 'seq 9999; sleep 0.3'"
        workstation.host.run("mwsctl", "run", "--wait", glutton)
    survivor.resume()
    survivor.expect_to_work()


def test_a_program_that_hoards_descriptors(desktop, sandbox):
    """Under the usual soft limit of 1024, which programs still get."""
    host = sandbox.host("workstation", ["prlimit", "--nofile=1024:4096"])
    terminal = Terminal(desktop.host, workstation := Workstation(host).start())
    workstation.admit(terminal)
    survivor = Survivor(desktop, terminal)
    script = """import os, resource, socket
assert resource.getrlimit(resource.RLIMIT_NOFILE) == (1024, 4096)
held = [socket.socket(socket.AF_UNIX) for _ in range(600)]
for each in held:
    each.connect("{XDG_RUNTIME_DIR}/{WAYLAND_DISPLAY}".format(**os.environ))
    each.send(bytes.fromhex("01000000 00000c00 02000000"))  # wl_display.sync
    assert each.recv(1)"""
    host.run("mwsctl", "run", "--wait", "python3", "-c", script, check=True)
    survivor.expect_to_work()


def test_a_full_disk(server):
    user = server.add_user("chris")
    terminal = server.start().terminal(user)
    server.host.run("mount", "-o", "remount,size=1m", "/var/lib", check=True)

    def start(*command, **how):
        mwsc = terminal.start(*command, stdin=subprocess.PIPE, bufsize=0, **how)
        mwsc.stdin.write(b"echo\n")
        mwsc.out.expect("echo")
        return mwsc

    older = start("cat")
    assert "No space" in server.host.run("cp", "/dev/zero", "/var/lib/filler").stderr
    session = detach(older)
    wait_states(user, "detached")
    start(arguments=[f"--resume={session}"])
    wait_states(user, "active")

    newer = start("cat")
    server.daemon.err.expect("cannot write the record of session .*: No space left on device")
    session = detach(newer)
    server.host.run("rm", "/var/lib/filler", check=True)
    wait_states(user, "detached", "active")
    start(arguments=[f"--resume={session}"])


@pytest.mark.parametrize("end", ["workstation", "laptop"])
def test_the_clock_jumps(sandbox, desktop, end):
    hosts = {"workstation": sandbox.host("workstation"), "laptop": desktop.host}
    clock = hosts[end].write("clock", bytes(8))
    preload = sandbox.install.bin / "mws-wall-clock.so"
    hosts[end].env |= {"LD_PRELOAD": str(preload), "WALL_CLOCK": str(clock)}
    workstation = Workstation(hosts["workstation"]).start(GraceTime="1h", DetachedTime="1h")
    workstation.admit(terminal := Terminal(desktop.host, workstation))
    survivor = Survivor(desktop, terminal)

    def set_clock(seconds):
        with clock.open("r+b") as file:
            file.write(struct.pack("q", seconds))

    for shift in [3600, -3600, 30 * YEAR, -50 * YEAR]:
        set_clock(shift)
        survivor.expect_to_work()
        assert "reconnect" not in survivor.mwsc.err.text
        detach(survivor.mwsc)
        set_clock(shift + YEAR)
        assert status(workstation.host)[0]["state"] == "detached"
        survivor.resume()
        survivor.expect_to_work()
    year = hosts[end].run("date", "+%Y", check=True).stdout
    assert int(year) < 2000, "the clock never moved"
