"""Past a limit comes a refusal that names it, and the session goes on in bounded memory."""

import contextlib
import re
import struct
from pathlib import Path

import pytest

from support import raw
from support.processes import find, wait_gone
from support.puppet import Puppet
from support.raw import RawTerminal, message
from support.survivor import Survivor

MAX_PEAK_MB = 300
RESOURCE, RESUME_REQUEST = 705, 101


def expect_bounded_memory():
    for pid in find("mws-session") + find("mws-link") + find("mwsd"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError, TypeError):  # it has left
            peak = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]
            assert int(peak) < MAX_PEAK_MB * 1000


def toplevels(count):
    return [f"toplevel {n} 0\ncommit {n}" for n in range(count)]


def popups(count, parent):
    return [f"popup {n} {parent(n)} 0 0 9 9 0\ncommit {n}" for n in range(1, count + 1)]


def picture(width, height):
    return [f"paint 0 flat 1 {width} {height} 0"]


# The survivor has one top-level of its own.
WINDOW_LIMITS = {
    "top-levels": (lambda past: toplevels(255 + past), "only 256 top-level windows"),
    "windows": (lambda past: toplevels(1) + popups(1022 + past, lambda n: 0), "only 1024 windows"),
    "popup depth": (lambda past: toplevels(1) + popups(32 + past, lambda n: n - 1), "only 32 deep"),
    "side": (lambda past: picture(16384 + past, 1), "16384"),
    "pixels": (lambda past: picture(8192, 8192 + past), "67108864"),
}


@pytest.mark.parametrize("limit", WINDOW_LIMITS)
def test_a_program_past_a_limit_on_windows(desktop, terminal, workstation, limit):
    commands, words = WINDOW_LIMITS[limit]
    survivor = Survivor(desktop, terminal)
    host = workstation.host

    def start(past):
        puppet = Puppet(
            host, lambda *argv: host.start("mwsctl", "run", "--wait", f"{' '.join(argv)} 2>log")
        )
        with contextlib.suppress(EOFError, BrokenPipeError):
            for command in "\n".join(commands(past)).splitlines():
                puppet.do(command)
        return puppet

    refused = start(past=1)
    if limit in ("windows", "popup depth"):
        workstation.daemon.err.expect(f"dismissed a program's popup: .*{words}")
        refused.events.position = 0
        assert refused.expect(r"dismissed (\d+)")[1] == commands(1)[-1].split()[1]
        refused.quit()
    else:
        assert refused.process.finish() != 0
        assert words in (host.home / "log").read_text()
    assert wait_gone([refused.pid])
    expect_bounded_memory()
    survivor.expect_to_work()
    if limit in ("top-levels", "side"):
        start(past=0).do("commit 0")


@pytest.fixture
def peer(terminal):
    peer = RawTerminal(terminal)
    peer.greet()
    peer.prove()
    return peer


def test_requests_about_sessions(peer):
    for _ in range(257):
        peer.send(message(RESUME_REQUEST, struct.pack(">IB", 9999, 0)))
    while not (error := peer.expect_error()).fatal:
        pass
    assert error.code == RESOURCE
    peer.expect_close()
    expect_bounded_memory()


@pytest.mark.slow
def test_commands_at_once(peer):
    for number in range(257):
        peer.send(raw.exec_request("exec sleep 1d", number + 1))
    assert struct.unpack_from(">II", peer.receive(raw.ERROR)[1]) == (RESOURCE, raw.EXEC_REQUEST)
    expect_bounded_memory()


@pytest.mark.slow
def test_a_paste_past_a_gibibyte(desktop, terminal):
    size = (1 << 30) + (1 << 20)
    desktop.host.run(
        "sh", "-c", f"head -c {size} /dev/zero | wl-copy -t text/plain >/dev/null 2>&1", check=True
    )
    done = terminal.run("wl-paste | wc -c", timeout=300)
    assert (1 << 30) - (1 << 23) < int(done.stdout) <= 1 << 30
    assert "1024 MiB" in done.stderr
    desktop.host.run("wl-copy", "--clear", check=True)
