"""Further seats on one association, and the acknowledgement of input."""

import copy
import shlex
import struct

import pytest

from second.terminal import INPUT, INPUT_EVENT, KEYS, PRESS, keymap
from support.events import eventually
from support.second_terminal import Dialer, Typist

INPUT_ACK, REQUEST, GRANTED, RELEASE = 401, 460, 461, 462
QUIET, SEATS = 1 << 3, 1 << 4
WISHES = 1 | SEATS, 1
PROTOCOL, SESSION, RESOURCE = 701, 702, 705
ENTER, BUTTON_PRESS, BUTTON_RELEASE, SCROLL, FOCUS_OUT = 7, 4, 5, 65, 10
SIZE = 120, 80


@pytest.fixture
def dial(workstation):
    return Dialer(workstation)


def further(second, layout=None):
    """The same terminal, at a new seat."""
    second.send(INPUT, REQUEST, second.seat.to_bytes(4))
    other = copy.copy(second)
    other.seat = second.expect(GRANTED).number(4)
    other.send_keymap(layout or keymap())
    return other


def test_each_seat_types_into_its_own_window_with_its_own_layout(dial):
    first = dial(wishes=WISHES)
    other = further(first, keymap().replace(b"[a]", b"[z]"))
    assert other.seat != first.seat
    left, right = Typist(dial, first), Typist(dial, first)
    right.second = other
    first.focus(left.window)
    other.focus(right.window)
    for ours, theirs in zip("abc\n", "cab\n", strict=True):
        left.type(ours)
        right.type(theirs)
    assert (left.finish()[1], right.finish()[1]) == (["abc"], ["czb"])


@pytest.mark.parametrize("program", ["puppet", "xterm"])
def test_seats_take_turns_with_a_program_that_knows_only_one(dial, program):
    first = dial(wishes=WISHES)
    if program == "puppet":
        puppet = dial.puppet(first)
        puppet.open(0, "left", SIZE)
        puppet.open(1, "right", SIZE)
    else:
        first.describe()
        for name in "left", "right":
            first.run(shlex.join(["xterm", "-T", name, "-e", "sh", "-c", f"exec cat >{name}"]))
            eventually((dial.host.home / name).exists, "xterm's shell")
    left, right = first.window("left"), first.window("right")
    first.until(lambda: first.pixels(left) is not None and first.pixels(right) is not None)
    other = further(first)
    first.focus(left)
    other.focus(right)
    for ours, theirs in zip("ab\n", "cd\n", strict=True):
        first.type(left, ours)
        if program == "puppet":
            puppet.expect("focus 0")
            puppet.expect(f"key {KEYS[ours]} 0")
        other.type(right, theirs)
        if program == "puppet":
            puppet.expect("focus 1")
            puppet.expect(f"key {KEYS[theirs]} 0")
    if program == "xterm":
        files = [dial.host.home / name for name in ("left", "right")]
        eventually(lambda: all(file.read_text() for file in files), "both lines")
        assert [file.read_text() for file in files] == ["ab\n", "cd\n"]


def test_a_pointer_waits_for_anothers_drag_and_scrolls_where_it_is(dial):
    first = dial(wishes=WISHES)
    puppet = dial.puppet(first)
    puppet.open(0, "left", SIZE)
    puppet.open(1, "right", SIZE)
    left, right = first.window("left"), first.window("right")
    other = further(first)
    other.event(right, ENTER)
    puppet.expect("enter 1 .*")
    first.event(left, BUTTON_PRESS, 272)
    other.event(right, BUTTON_PRESS, 273)
    first.event(left, BUTTON_RELEASE, 272)
    fields = other.seat, right, SCROLL, 1, 0, 0, 0, 0, 0, 120, 0, 15 * 256
    other.send(INPUT, INPUT_EVENT, struct.pack(">IIBIIIIIhhii", *fields))
    seen = [puppet.expect(r"(enter \d|button \d+ \d|axis) ?.*")[1] for _ in range(5)]
    assert seen == ["enter 0", "button 272 1", "button 272 0", "enter 1", "axis"]


def test_seats_are_limited_checked_and_given_back(dial):
    first, neighbour = dial(wishes=WISHES), dial(wishes=WISHES)
    foot = Typist(dial, first)
    others = [further(first) for _ in range(7)]
    assert len({seat.seat for seat in [first, neighbour, further(neighbour), *others]}) == 10
    first.send(INPUT, REQUEST, first.seat.to_bytes(4))
    assert first.expect_error() == (RESOURCE, REQUEST, 0, 0)

    for kind in REQUEST, RELEASE:
        neighbour.send(INPUT, kind, others[0].seat.to_bytes(4))
        assert neighbour.expect_error() == (SESSION, kind, 0, 0)
    first.send(INPUT, RELEASE, first.seat.to_bytes(4))
    assert first.expect_error() == (SESSION, RELEASE, 0, 0)

    first.send(INPUT, RELEASE, others[0].seat.to_bytes(4))
    others[0].event(foot.window, PRESS, KEYS["x"])
    assert first.expect_error() == (SESSION, INPUT_EVENT, 0, 0)
    assert further(first).seat != others[0].seat

    stale = others[1].seat
    foot.resume().second.send(INPUT, RELEASE, stale.to_bytes(4))
    assert foot.second.expect_error() == (SESSION, RELEASE, 0, 0)
    assert foot.finish()[1] == []


def test_seats_must_be_negotiated(dial):
    second = dial()
    second.send(INPUT, REQUEST, second.seat.to_bytes(4))
    assert second.expect_error() == (PROTOCOL, REQUEST, 0, 0)


def test_input_is_acknowledged_unless_the_terminal_does_without(dial):
    second = dial(wishes=WISHES)
    foot = Typist(dial, second)
    other = further(second)
    second.inbox[INPUT_ACK].clear()
    serial = next(second.serials)
    other.event(foot.window, FOCUS_OUT)
    second.event(foot.window ^ 0x40000000, ENTER)
    assert second.expect_error() == (SESSION, INPUT_EVENT, 0, 0)
    second.event(foot.window, ENTER)
    acks = [second.expect(INPUT_ACK).unpack("II") for _ in range(2)]
    assert acks == [(other.seat, serial + 1), (second.seat, serial + 3)]
    assert (INPUT_ACK, INPUT) in second.routes

    quiet = dial(wishes=(1 | QUIET, 1))
    Typist(dial, quiet).finish()
    assert not quiet.inbox[INPUT_ACK]
