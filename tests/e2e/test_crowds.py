"""Strangers who call in numbers, from loopback's other addresses, do not keep users out."""

import select
import signal
import socket
import time

import pytest

from second.sctp import ABORT, COOKIE_ACK, COOKIE_ECHO, INIT_ACK, STATE_COOKIE, chunk, items
from support.events import TIMEOUT, eventually
from support.packets import init_packet, packet
from support.processes import descendants, send_signal


@pytest.fixture
def stranger(sandbox, workstation):
    def open_socket(address):
        udp = sandbox.cleanups.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        udp.settimeout(TIMEOUT)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        udp.bind((address, 0))
        udp.connect((workstation.address, workstation.port))
        return udp

    return open_socket


def call(udp):
    """Goes through SCTP's handshake; returns the type of the last answer."""
    udp.send(init_packet(1))
    answer = udp.recv(2000)
    cookie = dict(items(answer[32:]))[STATE_COOKIE]
    udp.send(packet(int.from_bytes(answer[16:20]), chunk(COOKIE_ECHO, cookie)))
    return udp.recv(2000)[12]


def test_a_newcomer_takes_the_place_of_the_greediest(terminal, stranger):
    modest = [stranger("127.0.0.2") for _ in range(32)]
    greedy = [stranger("127.0.0.3") for _ in range(64)]
    assert [call(udp) for udp in modest + greedy] == [COOKIE_ACK] * 96
    assert call(stranger("127.0.0.3")) == ABORT
    assert terminal.run("echo in").stdout == "in\n"
    assert greedy[0].recv(2000)[12] == ABORT


def test_a_listener_that_is_behind_rations_inits(workstation, terminal, stranger):
    (listener,) = [p for p, name in descendants(workstation.daemon.pid).items() if "link" in name]
    terminal.run("true", check=True)  # the kernel takes a moment to start timing arrivals
    flooder, other = stranger("127.0.0.2"), stranger("127.0.0.3")

    def other_is_answered():
        other.send(init_packet(1))
        return select.select([other], [], [], 0.1)[0] and other.recv(2000)[12] == INIT_ACK

    began = time.monotonic()
    send_signal(listener, signal.SIGSTOP)
    for tag in range(1, 301):
        flooder.send(init_packet(tag))
    time.sleep(0.01)  # at least, so that they are late
    send_signal(listener, signal.SIGCONT)
    eventually(other_is_answered, "an answer to another source")
    allowed, answers = 257 + 200 * (time.monotonic() - began), 0
    while select.select([flooder], [], [], 0)[0]:
        answers += flooder.recv(2000)[12] == INIT_ACK
    assert 256 <= answers <= allowed
