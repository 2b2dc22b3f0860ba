"""Gamepads. Those that need a kernel with uinput are in guest/gamepads.py."""

import struct

import pytest

from support.machine import Machine
from support.raw import RawTerminal, message

GAMEPAD, CAP_GAMEPADS = 478, 1 << 12
PROTOCOL, SESSION, POLICY = 701, 702, 704


@pytest.mark.slow
def test_with_uinput(sandbox, install):
    rules = next(install.folder.rglob("72-mws.rules"))
    udev = f"install -Dt /run/udev/rules.d {rules} && /usr/lib/systemd/systemd-udevd --daemon"
    Machine(sandbox, modules=["evdev", "joydev", "uinput"]).pytest("gamepads.py", setup=udev)


def test_a_host_may_refuse_them_and_checks_their_numbers(terminal, workstation):
    workstation.daemon.stop()
    workstation.start(Gamepads="no")
    peer = RawTerminal(terminal)
    peer.greet(CAP_GAMEPADS)
    peer.prove()
    seat = peer.session.seat
    for values, wanted in [
        ((seat, 0), (POLICY, GAMEPAD, False)),
        ((seat + 1, 0), (SESSION, GAMEPAD, False)),
        ((seat, 4), (PROTOCOL, GAMEPAD, True)),
    ]:
        peer.send(message(GAMEPAD, struct.pack(">IBB12x", *values, 1)), 2)
        assert peer.expect_error() == wanted
