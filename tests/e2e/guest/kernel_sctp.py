"""Both ends on a kernel that has SCTP. See test_stacks.py."""

import contextlib
import json
import os
import random
import re
import select
import socket
import statistics
import struct
import subprocess
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from second.link import VIDEO
from second.sctp import INIT_ACK, PORT
from support.cable import lay_cable
from support.conversation import Conversation
from support.desktop import Desktop
from support.events import TIMEOUT, eventually
from support.packets import init_packet
from support.processes import descendants
from support.raw import RawTerminal, message
from support.sessions import kill_links, wait_states
from support.workstation import Terminal, Workstation

HOST, LAPTOP = "192.0.2.1", "192.0.2.10"
ALONE = {"ReconnectTime": 0}  # so that no new association can come to the rescue


class Site:
    """A workstation that listens on all its addresses, and a laptop that speaks only SCTP."""

    def __init__(self, sandbox):
        self.far, self.near = lay_cable(sandbox)
        self.far.add(HOST)
        self.near.add(LAPTOP)
        self.workstation = Workstation(self.far.host, "::")
        self.workstation.port = PORT
        self.terminal = Terminal(self.near.host, SimpleNamespace(address=HOST, port=PORT))
        self.terminal.host.write(".config/mws/config", "Transport sctp\n")
        self.workstation.admit(self.terminal)

    def start(self, **options):
        self.workstation.start(**options)
        return self.terminal

    def encapsulate(self):
        """The laptop's kernel puts its SCTP in UDP, which leads to mwsd's usrsctp."""
        run(self.near, f"sysctl net.sctp.udp_port=9899 net.sctp.encap_port={PORT}")
        # A veth passes such packets on in batches, which no wire does, and Linux 6.12 then panics.
        self.near.ip("link set eth0 gso_max_size 1280 gso_max_segs 1")

    def cat(self, **options):
        mwsc = self.terminal.start("cat", options=options, stdin=subprocess.PIPE, bufsize=0)
        expect_echo(mwsc, "first")
        return mwsc


def run(network, line):
    return subprocess.check_output([*network.enter, "sh", "-c", line], text=True)


def drop(network, packets):
    chain = "chain inet faults input '{ type filter hook input priority 0; }'"
    run(network, f"nft add table inet faults && nft add {chain}")
    run(network, f"nft add rule inet faults input {packets} drop")


def associations(network):
    return Path(f"/proc/{network.holder.pid}/net/sctp/assocs").read_text().splitlines()[1:]


def count(network, name):
    counters = Path(f"/proc/{network.holder.pid}/net/sctp/snmp").read_text()
    return int(re.search(rf"{name}\s+(\d+)", counters)[1])


def open_socket(network, *kind):
    """A socket stays in the network that it was made in."""
    made = []

    def make():
        with Path(f"/proc/{network.holder.pid}/ns/net").open() as namespace:
            os.setns(namespace, os.CLONE_NEWNET)
        made.append(socket.socket(*kind))

    thread = threading.Thread(target=make)
    thread.start()
    thread.join()
    made[0].settimeout(TIMEOUT)
    return network.host.sandbox.cleanups.enter_context(made[0])


def expect_echo(mwsc, line):
    mwsc.stdin.write(f"{line}\n".encode())
    mwsc.out.expect(f"^{line}$")


@pytest.fixture
def site(sandbox):
    return Site(sandbox)


@pytest.fixture(params=["kernel", "usrsctp"])
def either(request, site):
    """The laptop uses its kernel's SCTP, and the workstation each of its own in turn."""
    site.in_kernel = request.param == "kernel"
    if not site.in_kernel:
        site.encapsulate()
    return site


def test_data_and_the_exit_status_come_through_loss(either):
    terminal = either.start()
    for network in (either.far, either.near):
        run(network, "tc qdisc add dev eth0 root netem delay 5ms loss 2%")
    data = random.Random(1).randbytes(1_000_000)
    result = terminal.run("cat; exit 7", input=data, text=False, options=ALONE)
    assert (result.returncode, result.stderr.count(b"\n") <= 1) == (7, True), result.stderr
    assert result.stdout == data


def test_windows_and_keys(either):
    terminal = either.start()
    Conversation(Desktop(terminal.host), terminal, None).exchange()
    assert len(associations(either.near)) == 1
    assert len(associations(either.far)) == either.in_kernel


def test_a_full_link_keeps_a_short_queue(either):
    """SCTP's own congestion control would fill this queue, which holds five seconds."""
    terminal = either.start()
    run(either.far, "tc qdisc add dev eth0 root netem delay 30ms rate 2mbit limit 1000")
    terminal.start("cat /dev/zero", stdout=subprocess.DEVNULL)

    def look():
        (queue,) = json.loads(run(either.far, "tc -j -s qdisc ls dev eth0"))
        return SimpleNamespace(time=time.monotonic(), **queue)

    eventually(lambda: look().bytes > 500_000, "the first of the data")
    looks = [look()]
    while looks[-1].time < looks[0].time + 15:
        looks.append(look())
    share = (looks[-1].bytes - looks[0].bytes) * 8 / (looks[-1].time - looks[0].time) / 2e6
    queued = [each.qlen for each in looks]
    print(f"share {share:.2f}, packets queued {statistics.median(queued)}, at most {max(queued)}")
    assert statistics.median(queued) < 50
    assert share > 0.4


def test_the_workstation_s_cap_holds(either):
    terminal = either.start(MaxBandwidth="1M")
    mwsc = terminal.start("cat /dev/zero", stdout=subprocess.PIPE)
    began = time.monotonic()
    assert len(mwsc.stdout.read(1_500_000)) == 1_500_000
    assert time.monotonic() - began > 1_450_000 * 8 / 1e6
    mwsc.stdout.close()


def test_messages_are_sealed_and_the_link_is_confined(site):
    site.start()
    tap = open_socket(site.near, socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(3))
    mwsc = site.cat()
    expect_echo(mwsc, "a secret of some length")
    packets = []
    while select.select([tap], [], [], 0)[0]:
        packets.append(tap.recv(65536))
    # The header's magic is also the payload protocol identifier.
    assert any(packet[9] == socket.IPPROTO_SCTP and b"MWS1" in packet for packet in packets)
    assert not any(b"secret" in packet for packet in packets)

    below = descendants(site.workstation.daemon.pid)
    (listener,) = [pid for pid in below if below[pid] == "mws-link" and descendants(pid)]
    (link,) = descendants(listener)
    assert "Seccomp_filters:\t2\n" in Path(f"/proc/{link}/status").read_text()
    held = {str(fd.readlink()) for fd in Path(f"/proc/{link}/fd").iterdir()}
    endpoints = Path(f"/proc/{link}/net/sctp/eps").read_text().splitlines()[1:]
    assert [f"socket:[{line.split()[7]}]" in held for line in endpoints] == [False]


def test_an_association_outlives_each_of_its_paths(site):
    """The second path is in the other family."""
    site.far.ip(f"link add eth1 type veth peer name eth1 netns {site.near.holder.pid}")
    for network, address in [(site.far, "2001:db8::1"), (site.near, "2001:db8::10")]:
        network.ip(f"address add {address}/64 nodad dev eth1", "link set eth1 up")
    site.start()
    mwsc = site.cat(**ALONE)
    words = mwsc.err.text
    for device in ("eth0", "eth1", "eth0"):
        for network in (site.far, site.near):
            run(network, "nft flush ruleset")
            drop(network, f"iifname {device}")
        for number in range(3):
            began = time.monotonic()
            expect_echo(mwsc, f"{device} {number} " + "x" * 3000)
            print(f"an echo without {device} took {time.monotonic() - began:.2f} s")
    mwsc.stdin.close()
    assert mwsc.finish() == 0
    assert not re.search("reconnect|lost", mwsc.err.text.removeprefix(words))


def test_an_address_that_both_machines_have_does_no_harm(site):
    """Each end sends HEARTBEATs to it, and its own kernel answers with ABORT."""
    for network in (site.far, site.near):
        network.ip("link add bridge0 type veth", "address add 198.51.100.1/24 dev bridge0")
        network.ip("link set bridge0 up")
    site.start()
    mwsc = site.cat(**ALONE)
    ends = site.far, site.near
    eventually(lambda: all(count(end, "SctpOutOfBlues") > 1 for end in ends), "stray HEARTBEATs")
    expect_echo(mwsc, "still here")


def test_a_lost_link_is_made_again(site):
    site.start()
    mwsc = site.cat()
    kill_links(site.workstation)
    mwsc.err.expect("reconnected to")
    expect_echo(mwsc, "after a crash")
    for network in (site.far, site.near):
        drop(network, "iifname eth0")
    wait_states(site.far.host, "grace")
    for network in (site.far, site.near):
        run(network, "nft flush ruleset")
    mwsc.err.expect("reconnected to")
    expect_echo(mwsc, "after silence")


def test_an_idle_association_lasts(either):
    either.start()
    mwsc = either.cat(**ALONE)
    with pytest.raises(subprocess.TimeoutExpired):
        mwsc.wait(25)
    expect_echo(mwsc, "later")


def test_auto_takes_sctp_only_if_udp_does_not_get_through(site):
    terminal = site.start()

    def connect():
        return terminal.run("true", arguments=["-v"], options={"Transport": "auto"})

    drop(site.far, "meta l4proto sctp")
    assert "connected over UDP" in connect().stderr
    run(site.far, "nft flush ruleset")
    drop(site.far, "meta l4proto udp")
    assert "connected over the kernel's SCTP" in connect().stderr

    site.workstation.daemon.stop()
    run(site.far, "nft flush ruleset")
    drop(site.far, "meta l4proto sctp")
    log = connect().stderr
    assert "Connection refused; check on mwsd there" in log
    assert "over the kernel's SCTP" in log
    assert "no answer" not in log


@pytest.mark.parametrize(("served", "other"), [("udp", "sctp"), ("sctp", "udp")])
def test_mwsd_may_serve_one_stack_alone(site, served, other):
    terminal = site.start(Transport=served)
    assert terminal.run("echo in", options={"Transport": "auto"}).stdout == "in\n"
    assert "Connection refused" in terminal.run("true", options={"Transport": other}).stderr


@pytest.mark.parametrize("size", [16385, 200_000])
def test_a_message_that_is_too_large(site, size):
    terminal = site.start()
    terminal.host.env["MWS_KERNEL_SCTP"] = "yes"
    peer = RawTerminal(terminal)
    assert len(associations(site.far)) == 1
    peer.send(message(1, bytes(size - 12)))
    error = peer.expect_error()
    assert (error.code, error.fatal) == (701, True)
    peer.expect_close()


def test_video_is_given_up_and_other_streams_are_not(site):
    terminal = site.start()
    terminal.host.env["MWS_KERNEL_SCTP"] = "yes"
    peer = RawTerminal(terminal)
    peer.greet()
    peer.prove()
    peer.send(message(796), VIDEO)
    assert peer.expect_error().offending_type == 796

    drop(site.far, "iifname eth0")
    peer.send(message(797), VIDEO)
    peer.send(message(798))
    timeouts = count(site.near, "SctpT3RtxExpireds")
    eventually(lambda: count(site.near, "SctpT3RtxExpireds") > timeouts + 4, "video's end")
    run(site.far, "nft flush ruleset")
    assert peer.expect_error().offending_type == 798
    peer.send(message(799), VIDEO)
    assert peer.expect_error().offending_type == 799


def test_strangers_get_little(site):
    site.start()
    raw = open_socket(site.near, socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_SCTP)
    for tag, size in [(1, 96), (2, 100)]:
        raw.sendto(init_packet(tag, size), (HOST, 0))
    answer = raw.recv(2000)[20:]
    assert struct.unpack_from(">4xI4xB", answer) == (2, INIT_ACK)
    assert 20 + len(answer) <= 3 * (20 + 100)

    callers = []
    for _ in range(65):
        callers.append(open_socket(site.near, socket.AF_INET, socket.SOCK_STREAM, 132))
        callers[-1].setsockopt(132, 2, struct.pack("4H", 288, 288, 0, 0))  # SCTP_INITMSG
        callers[-1].setsockopt(132, 129, struct.pack("iI", 0, 1))  # SCTP_AUTH_SUPPORTED
        with contextlib.suppress(ConnectionResetError):
            callers[-1].connect((HOST, PORT))
    site.workstation.daemon.err.expect(f"from {LAPTOP}: too many logins are in progress")
