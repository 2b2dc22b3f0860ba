"""Malformed, oversized, misplaced and untimely messages earn the draft's errors, and no more."""

import os
import signal
import struct

import pytest

from support import raw
from support.events import eventually
from support.processes import descendants, find, wait_gone
from support.raw import ERROR, EXEC_REQUEST, QUERY, RawTerminal, message

PROTOCOL, SESSION = 701, 702
LINK_SECURED, BUDGET = 922, 940
PHASES = ["greeting", "login", "active"]

FATAL = {
    "empty": (b"", 0),
    "half a header": (message(QUERY)[:7], QUERY),
    "wrong magic": (message(QUERY, magic=0xDEADBEEF), QUERY),
    "reserved field": (message(QUERY, reserved=1), QUERY),
    "length too long": (message(QUERY, bytes(8), length=0xFFFFFFFF), QUERY),
    "length too short": (message(QUERY, bytes(8), length=2), QUERY),
    "payload cut short": (message(QUERY, b"\0"), QUERY),
    "text not UTF-8": (message(EXEC_REQUEST, bytes(4) + raw.string(b"\xff", 2)), EXEC_REQUEST),
    "one byte too large": (message(EXEC_REQUEST, bytes(16384 - 11)), EXEC_REQUEST),
    "too large to read": (message(EXEC_REQUEST, bytes(100_000)), 0),
}

REFUSED = {
    "opcode zero": (message(0), 0),
    "unknown opcode": (message(799), 799),
    "a server's message": (message(raw.SESSION_INFO, bytes(13)), raw.SESSION_INFO),
    "a link's word to mwsd": (message(LINK_SECURED, bytes(40)), LINK_SECURED),
    "a link's word to the session": (message(BUDGET, bytes(20)), BUDGET),
    "input on the control stream": (message(400, bytes(64)), 400),
}


def connect(terminal, phase):
    peer = RawTerminal(terminal)
    for step in [peer.greet, peer.prove][: PHASES.index(phase)]:
        step()
    return peer


def carry_on(peer, phase):
    """Shows that the association still works, and that no other error is on its way."""
    for step in [peer.greet, peer.prove][PHASES.index(phase) :]:
        step()
    peer.run("exec sleep 1d")  # one that exits would end the session, and the association


def error(fatal):
    return message(ERROR, struct.pack(">IIII", PROTOCOL, 0, 0, fatal))


@pytest.mark.parametrize("phase", PHASES)
def test_fatal_faults_end_only_their_association(terminal, phase):
    bystander = connect(terminal, "active")
    for name, (data, offending_type) in FATAL.items():
        peer = connect(terminal, phase)
        peer.send(data)
        assert peer.expect_error() == (PROTOCOL, offending_type, True), name
        peer.expect_close()
    bystander.run("true")


@pytest.mark.parametrize("phase", PHASES)
def test_refused_messages_are_only_discarded(terminal, phase):
    peer = connect(terminal, phase)
    for name, (data, offending_type) in REFUSED.items():
        peer.send(data)
        assert peer.expect_error() == (PROTOCOL, offending_type, False), name
    carry_on(peer, phase)


@pytest.mark.parametrize("phase", ["greeting", "login"])
def test_nothing_runs_before_login(terminal, workstation, phase):
    peer = connect(terminal, phase)
    peer.send(raw.exec_request("touch ~/ran"))
    assert peer.expect_error() == (SESSION, EXEC_REQUEST, False)
    carry_on(peer, phase)
    assert not (workstation.host.home / "ran").exists()


@pytest.mark.parametrize("phase", ["login", "active"])
def test_second_query(terminal, phase):
    peer = connect(terminal, phase)
    peer.send(raw.query())
    assert peer.expect_error() == (SESSION, QUERY, False)
    carry_on(peer, phase)


def test_other_streams_are_ignored_until_login(terminal):
    peer = connect(terminal, "greeting")
    for stream in [1, 2, 3, 4, 16, 287]:
        peer.send(b"rubbish", stream)
    carry_on(peer, "greeting")
    peer.send(raw.exec_request("true"), 2)
    assert peer.expect_error() == (PROTOCOL, EXEC_REQUEST, False)


def test_video_stream_has_a_lower_limit(terminal):
    peer = connect(terminal, "active")
    peer.send(message(500, bytes(1200)), 3)
    assert peer.expect_error() == (PROTOCOL, 500, True)


def test_errors_get_no_errors(terminal):
    peer = connect(terminal, "greeting")
    peer.send(error(fatal=0))
    carry_on(peer, "greeting")
    peer.send(message(ERROR, b"short"))
    peer.expect_close()
    assert f"{raw.MAGIC:08x}{ERROR:04x}" not in peer.process.out.text


def test_errors_are_rate_limited(terminal):
    peer = connect(terminal, "greeting")
    for _ in range(2000):
        peer.send(message(799))
    peer.send(raw.query())
    peer.receive(raw.AUTH_CHALLENGE)
    assert 10 < peer.process.out.text.count(f"{raw.MAGIC:08x}{ERROR:04x}") < 1000


@pytest.mark.parametrize("last_word", [error(fatal=1), b"rubbish"], ids=["error", "rubbish"])
def test_programs_outlive_a_fatal_fault(terminal, last_word):
    peer = connect(terminal, "active")
    (listener,) = [pid for pid in find("mws-link") if descendants(pid)]
    links = descendants(listener)
    peer.run("exec sleep 600")
    programs = eventually(lambda: find("sleep"), "the program")
    peer.send(last_word)
    peer.expect_close()
    assert wait_gone(links)
    assert find("sleep") == programs


def test_links_go_with_mwsd(terminal, workstation):
    peers = [connect(terminal, phase) for phase in PHASES]
    links = find("mws-link")
    assert len(links) == 1 + len(peers)
    os.kill(workstation.daemon.pid, signal.SIGKILL)
    for peer in peers:
        peer.process.out.expect("ended the (connection was closed|peer broke off)")
    assert wait_gone(links)
    workstation.start()
    connect(terminal, "active").run("true")


def test_logins_in_progress_are_limited(terminal):
    working = connect(terminal, "active")
    waiting = [RawTerminal(terminal) for _ in range(64)]
    assert "too busy" in terminal.run("true").stderr
    working.run("true")
    carry_on(waiting[0], "greeting")
    connect(terminal, "active")
