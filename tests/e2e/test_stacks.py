"""The two stacks of SCTP: ours in UDP, and the kernel's."""

import socket
import time

import pytest

from second import link, sctp
from support.events import TIMEOUT
from support.machine import Machine
from support.second_terminal import Dialer
from support.sessions import wait_states

EXEC_DATA, WINDOWS_AND_STDIO = 800, 5
LACKS_SCTP = (
    "this machine's kernel has no SCTP; load it with modprobe sctp, or set Transport to auto"
)


@pytest.fixture
def _no_sctp():
    try:
        socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP).close()
    except OSError:
        return
    pytest.skip("this kernel has SCTP")


@pytest.mark.slow
def test_on_a_kernel_with_sctp(sandbox):
    machine = Machine(sandbox, modules=["sctp", "veth", "sch_netem", "nf_tables"])
    machine.pytest("kernel_sctp.py", timeout=2400)


@pytest.mark.parametrize("choice", [None, "auto", "UDP"])
def test_udp_is_the_first_choice(terminal, choice):
    result = terminal.run("echo in", arguments=["-v"], options={"Transport": choice})
    assert result.stdout == "in\n"
    assert "connected over UDP" in result.stderr


@pytest.mark.usefixtures("_no_sctp")
def test_auto_does_not_try_a_stack_that_is_not_there(terminal, workstation):
    assert "SCTP" not in workstation.daemon.err.text
    workstation.daemon.stop()
    result = terminal.run("true", arguments=["-v"])
    assert result.stderr.endswith("Connection refused; check on mwsd there\n")
    assert "SCTP" not in result.stderr


@pytest.mark.usefixtures("_no_sctp")
def test_sctp_where_there_is_none(terminal, workstation):
    result = terminal.run("true", options={"Transport": "sctp"})
    assert (result.returncode, result.stderr) == (255, f"mwsc: {LACKS_SCTP}\n")
    result = workstation.host.run("mwsd", "-p", 0, "-o", "Transport=sctp")
    assert (result.returncode, result.stderr) == (1, f"mwsd: {LACKS_SCTP}\n")


def test_a_terminal_that_does_not_seal_packets_keeps_to_the_cap(workstation, monkeypatch):
    """As one that uses its kernel's SCTP in UDP."""
    monkeypatch.setattr(link, "Packets", lambda export: None)
    workstation.daemon.stop()
    second = Dialer(workstation.start(MaxBandwidth="1M"))(wishes=(WINDOWS_AND_STDIO, 1))
    began = time.monotonic()
    second.run("head -c 160000 /dev/zero")
    second.until(lambda: sum(len(each.data) for each in second.inbox[EXEC_DATA]) > 160_000)
    assert time.monotonic() - began > 140_000 * 8 / 1e6


def test_too_few_streams_towards_the_host_are_refused(workstation, monkeypatch):
    def narrow(kind, value=b"", flags=0):
        if kind == sctp.INIT:
            value = value[:8] + (287).to_bytes(2) + value[10:]
        return whole(kind, value, flags)

    whole = sctp.chunk
    monkeypatch.setattr(sctp, "chunk", narrow)
    second = Dialer(workstation)(log_in=False)
    assert second.until(lambda: second.link.sctp.ended or second.link.host_key) == "abort"


@pytest.mark.slow
def test_receipts_without_sacks_do_not_keep_a_link(workstation, monkeypatch):
    monkeypatch.setattr(sctp, "WINDOW", 16 << 20)
    second = Dialer(workstation)(wishes=(WINDOWS_AND_STDIO, 1))
    second.run("until [ -e go ]; do sleep 0.1; done; yes & yes >&2")
    second.link.sctp.reassemble = lambda: None
    workstation.host.write("go", "")
    began = time.monotonic()
    wait_states(workstation.host, "grace", timeout=20 + TIMEOUT)
    assert time.monotonic() - began > 19
    assert not second.link.failure
