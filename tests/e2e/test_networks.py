"""Networks as they are: addresses that change, narrow paths, and hosts with several addresses."""

import os
import random
import select
import signal
import socket
import subprocess
import threading
from types import SimpleNamespace

import pytest

from support.cable import lay_cable
from support.events import TIMEOUT
from support.relay import UP
from support.sessions import wait_states
from support.workstation import Terminal, Workstation


def start_cat(terminal, **how):
    return terminal.start("cat", stdin=subprocess.PIPE, bufsize=0, **how)


def expect_echo(mwsc, line):
    mwsc.stdin.write(f"{line}\n".encode())
    mwsc.out.expect(f"^{line}$")


def expect_stream_to_survive(terminal, relay, *events):
    """Each event is a function, which is called while data flows both ways."""
    step = 1_000_000
    data = random.Random(1).randbytes(step * (len(events) + 1))
    # So that no new association can come to the rescue
    options = {"ReconnectTime": 0}
    mwsc = terminal.start(
        "cat", via=relay, options=options, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )

    def feed():
        with mwsc.stdin:
            mwsc.stdin.write(data)

    threading.Thread(target=feed, daemon=True).start()
    back = b""
    for event in events:
        back += mwsc.stdout.read(step)
        event()
    assert back + mwsc.stdout.read() == data
    assert mwsc.finish() == 0


def test_a_nat_changes_the_port_and_then_the_address(conversation, relay, workstation):
    for address in ("127.0.0.1", "127.0.0.2", "127.0.0.1"):
        relay.rebind(address)
        conversation.expect_nothing_changed()
        workstation.daemon.err.expect(f"has moved to {address} port")


def test_a_nat_changes_the_port_under_load_and_loss(terminal, relay, workstation):
    chance = random.Random(1)
    relay.filter = lambda packet: [packet.data] * (chance.random() > 0.03)
    expect_stream_to_survive(terminal, relay, relay.rebind, lambda: relay.rebind("127.0.0.2"))
    workstation.daemon.err.expect("has moved to 127.0.0.2")


def test_each_of_several_terminals_keeps_its_own_link(terminal, relay):
    cats = []
    for _ in range(3):
        cats.append(start_cat(terminal, via=relay, options={"ReconnectTime": 0}))
        expect_echo(cats[-1], "before")
    cats[0].stdin.close()
    assert cats.pop(0).finish() == 0
    relay.rebind()
    for mwsc in cats:
        expect_echo(mwsc, f"after {mwsc.pid}")


def test_an_address_that_does_not_answer_gets_next_to_nothing(terminal, relay, workstation):
    mwsc = terminal.start("yes", via=relay, options={"MaxBandwidth": "8M"}, stdout=subprocess.PIPE)
    mwsc.stdout.read(100_000)
    sent = []
    with socket.socket(type=socket.SOCK_DGRAM) as deaf:
        deaf.bind(("127.0.0.2", 0))

        def divert(packet):
            if packet.direction != UP:
                return [packet.data]
            sent.append(len(packet.data))
            deaf.sendto(packet.data, (workstation.address, workstation.port))
            return []

        relay.filter = divert
        assert len(mwsc.stdout.read(1_000_000)) == 1_000_000
        deaf.settimeout(TIMEOUT)
        got = [len(deaf.recv(2000))]
        relay.filter = lambda packet: [packet.data]
        while select.select([deaf], [], [], 0)[0]:
            got.append(len(deaf.recv(2000)))
    assert len(got) <= len(sent)
    assert max(got) <= 3 * min(sent)
    assert "has moved" not in workstation.daemon.err.text
    mwsc.stdout.close()


def narrow(relay, mtu):
    """From now on, larger IPv4 packets vanish without a word."""
    relay.filter = lambda packet: [packet.data] * (len(packet.data) + 28 <= mtu)


@pytest.mark.parametrize("mtu", [576, 1200])
def test_a_path_that_is_narrow_from_the_start(terminal, relay, mtu):
    narrow(relay, mtu)
    expect_stream_to_survive(terminal, relay, relay.rebind)


def test_a_path_that_narrows_twice_under_load(terminal, relay):
    expect_stream_to_survive(
        terminal, relay, lambda: narrow(relay, 1000), lambda: narrow(relay, 576)
    )


@pytest.fixture
def cable(sandbox):
    """A workstation that listens on all its addresses, and a terminal that it admits."""
    if os.getuid() != 0:
        pytest.skip("networks of their own need root")
    far, near = lay_cable(sandbox)
    workstation = Workstation(far.host, "::").start()
    terminal = Terminal(near.host, workstation)
    workstation.admit(terminal)

    def at(address):
        return SimpleNamespace(address=address, port=workstation.port)

    return SimpleNamespace(far=far, near=near, workstation=workstation, terminal=terminal, at=at)


@pytest.mark.parametrize("net", ["192.0.2.", "2001:db8::"])
def test_the_laptop_gets_a_new_address(cable, net):
    cable.far.add(f"{net}1")
    cable.near.add(f"{net}10")
    mwsc = start_cat(cable.terminal, via=cable.at(f"{net}1"), options={"ReconnectTime": 0})
    expect_echo(mwsc, "first")
    for old, new in [(10, 11), (11, 12)]:
        cable.near.remove(f"{net}{old}")
        mwsc.stdin.write(b"meanwhile\n")
        cable.near.add(f"{net}{new}")
        mwsc.out.expect("meanwhile")
        cable.workstation.daemon.err.expect(f"{net}{old} port .* has moved to {net}{new} port")


def test_a_host_answers_from_the_address_that_was_asked(cable):
    addresses = ["192.0.2.1", "192.0.2.2", "2001:db8::1", "2001:db8::2", "fe80::1"]
    for address in addresses:
        cable.far.add(address)
    for address in ("192.0.2.10", "2001:db8::10", "fe80::10"):
        cable.near.add(address)
    for address in [*addresses[:-1], "fe80::1%eth0"]:
        result = cable.terminal.run("echo in", via=cable.at(address))
        assert result.stdout == "in\n", result.stderr


def test_a_name_of_which_only_one_record_works(cable):
    """The others are silent, have no route, or are a machine without mwsd: the laptop itself."""
    cable.far.add("192.0.2.1")
    for address in ("192.0.2.10", "2001:db8::10"):
        cable.near.add(address)
    records = ["2001:db8::99", "2001:db8:1::1", "2001:db8::10", "192.0.2.10", "192.0.2.1"]
    host = cable.near.host
    hosts = host.write("hosts", "".join(f"{each} xavier\n" for each in records), mode=0o644)
    conf = host.write("host.conf", "multi on\n", mode=0o644)
    script = 'mount --bind "$1" /etc/hosts && shift && exec "$@"'
    host.prefix += ["unshare", "--mount", "sh", "-c", script, "-", hosts]
    how = {"via": cable.at("xavier"), "arguments": ["-v"], "env": {"RESOLV_HOST_CONF": conf}}
    result = cable.terminal.run("echo in", **how)
    assert result.stdout == "in\n", result.stderr
    assert "connecting to 2001:db8::99 " in result.stderr


@pytest.mark.slow
def test_a_laptop_that_slept_resumes_by_itself(terminal, workstation, relay):
    mwsc = start_cat(terminal, via=relay)
    expect_echo(mwsc, "evening")
    relay.filter = lambda packet: []
    mwsc.send_signal(signal.SIGSTOP)
    wait_states(workstation.host, "grace", timeout=20 + TIMEOUT)
    relay.rebind("127.0.0.2")
    relay.filter = lambda packet: [packet.data]
    mwsc.send_signal(signal.SIGCONT)
    mwsc.err.expect("reconnected to")
    expect_echo(mwsc, "morning")
