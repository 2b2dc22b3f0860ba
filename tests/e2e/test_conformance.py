"""The rows of the draft's test matrix (section 7.1.1), and the list in docs/conformance.md."""

import itertools
import re
import struct

import numpy as np
import pytest

from second.terminal import (
    CONTROL,
    ERROR,
    EXEC_REQUEST,
    INPUT,
    INPUT_EVENT,
    KEYS,
    LOSSY,
    PRESS,
    RELEASE,
    RENDER,
    RESUME_OFFER,
    RESUME_REQUEST,
)
from support.events import eventually
from support.install import SOURCE
from support.native import flat, renderers, shows_the_sign
from support.second_terminal import Dialer, Typist
from support.sessions import status, wait_states
from support.sound import tone, wav

DETACH, END, ENDED = 103, 150, 151
CREATE, CREATED, DESTROY, DESTROYED, MAP, UNMAP = range(200, 206)
SUBMIT, SYNC, AV1_FRAME = 300, 301, 500
PLAYBACK_OPEN, PLAYBACK_ACCEPT, PLAYBACK_DATA = 600, 601, 603
BUFFER, WRITE_BUFFER, BEGIN, CLEAR, PRESENT = 1, 4, 6, 7, 12
BUTTON_PRESS, BUTTON_RELEASE, POINTER_ENTER = 4, 5, 7
PROTOCOL, SESSION = 701, 702
VIDEO, SOUND = 3, 4
UNMAPPED = 1 << 20
SIZE = 64, 48


@pytest.fixture
def dial(workstation):
    return Dialer(workstation)


def create(second):
    second.send(CONTROL, CREATE, struct.pack(">HH", *SIZE))
    return second.expect(CREATED).number(4)


def operation(code, layout="", *fields):
    return struct.pack(f">BI{layout}", code, struct.calcsize(f">{layout}"), *fields)


def submit(second, window, *operations):
    second.send(RENDER, SUBMIT, struct.pack(">IIB", window, 1, 0) + b"".join(operations))


def paint(second, window, color):
    second.send(CONTROL, MAP, window.to_bytes(4))
    begin, clear = operation(BEGIN, "HH", *SIZE), operation(CLEAR, "I", color)
    submit(second, window, begin, clear, operation(PRESENT))
    second.until(lambda: np.array_equal(second.pixels(window), flat(SIZE, color)))


def test_bootstrap_and_render(workstation, desktop, terminal):
    mwsc = terminal.start("mlogo")
    window = desktop.window(app_id="mlogo")
    window.watch(shows_the_sign, "the logo")
    window.command("kill")
    assert mwsc.finish() == 0
    wait_states(workstation.host)


def test_window_lifecycle(dial):
    second = dial()
    second.run("exec sleep 600")
    window = create(second)
    assert second.until(lambda: second.states.get(window)) & UNMAPPED
    paint(second, window, 0x336699)
    second.until(lambda: not second.states[window] & UNMAPPED)
    second.send(CONTROL, UNMAP, window.to_bytes(4))
    second.until(lambda: second.states[window] & UNMAPPED)
    second.send(CONTROL, DESTROY, window.to_bytes(4))
    assert second.expect(DESTROYED).number(4) == window

    second.until(lambda: not second.streams)
    eventually(lambda: not renderers() and not status(dial.host)[0]["windows"], "nothing left")
    assert create(second) != window


def test_session_persistence(dial):
    foot = Typist(dial, dial())
    session = foot.second.session
    assert not foot.second.inbox[RESUME_OFFER]
    pixels, _ = foot.finish()

    def comes_back(state):
        wait_states(dial.host, state)
        assert dial().session != session, "a login alone resumes nothing"
        second = foot.resume().second
        assert second.session == session
        second.until(lambda: np.array_equal(second.pixels(foot.window), pixels))
        wait_states(dial.host, "active")
        assert not second.inbox[ERROR]

    foot.second.send(CONTROL, DETACH, session.to_bytes(4) + bytes(2))
    comes_back("detached")
    foot.second.close()
    comes_back("grace")

    foot.second.send(CONTROL, END, session.to_bytes(4))
    foot.second.expect(ENDED)
    wait_states(dial.host)
    late = dial()
    assert not late.inbox[RESUME_OFFER]
    late.send(CONTROL, RESUME_REQUEST, session.to_bytes(4) + b"\0")
    assert late.expect_error() == (SESSION, RESUME_REQUEST, 0, 0)


def test_gpu_isolation(dial):
    one, other = dial(), dial()
    mine, theirs = create(one), create(other)
    paint(one, mine, 0xFF0000)
    paint(other, theirs, 0x00FF00)
    assert (one.pixels(theirs), other.pixels(mine)) == (None, None)

    write = operation(WRITE_BUFFER, "HIII", 1, 0, 4, 0)
    submit(one, mine, operation(BUFFER, "HI", 1, 16), write)
    paint(one, mine, 0x0000FF)
    assert not one.inbox[ERROR]
    submit(other, theirs, write)
    assert other.expect_error()[:2] == (PROTOCOL, SUBMIT)
    submit(other, mine, write)
    assert other.expect_error() == (SESSION, SUBMIT, 0, 0)

    other.send(CONTROL, END, other.session.to_bytes(4))
    other.expect(ENDED)
    paint(one, mine, 0xFFFFFF)


def test_transport_stream_allocation(dial):
    second = dial(wishes=LOSSY)
    drawn = create(second)
    puppet = dial.puppet(second)
    puppet.open(0, "film", (128, 96), "video")
    film = second.window("film")
    second.focus(film)
    dial.host.write("it.wav", wav([tone(440, 0.5)] * 2))
    second.run("pw-play it.wav")
    second.send(SOUND, PLAYBACK_ACCEPT, second.expect(PLAYBACK_OPEN).take(4))

    text = "qwertyuiop"
    for serial, key in enumerate(text):
        second.type(film, key)
        second.send(RENDER, SYNC, struct.pack(">II", drawn, serial))
    phases = itertools.count()
    eventually(
        lambda: puppet.paint(0, (128, 96), "video", phase=next(phases)) or second.inbox[AV1_FRAME],
        "video",
    )
    for serial, key in enumerate(text):
        assert puppet.expect(r"key (\d+) 1")[1] == str(KEYS[key])
        assert second.expect(SYNC).unpack("II") == (drawn, serial)
    timestamps = [second.expect(PLAYBACK_DATA).unpack("IQ")[1] for _ in range(10)]
    assert timestamps == sorted(timestamps)

    by_class = [CONTROL, CONTROL, CONTROL, RENDER, INPUT, VIDEO, SOUND]
    for opcode, stream in list(second.routes):
        if 350 <= opcode < 400 or 550 <= opcode < 600:
            assert stream >= 32, opcode
        else:
            assert stream == by_class[opcode // 100], opcode


def test_input_event_semantics(dial):
    second, neighbour = dial(), dial()
    puppet, bystander = dial.puppet(second), dial.puppet(neighbour)
    bystander.open(0, "bystander", SIZE)
    neighbour.focus(neighbour.window("bystander"))
    for number, key in enumerate("ab"):
        puppet.open(number, key, SIZE)
    for number, key in enumerate("ab"):
        window = second.window(key)
        second.focus(window)
        second.type(window, key)
        second.event(window, POINTER_ENTER)
        second.event(window, BUTTON_PRESS, 272)
        second.event(window, BUTTON_RELEASE, 272)
        for event in [
            f"focus {number}",
            f"key {KEYS[key]} 1",
            f"enter {number} .*",
            "button 272 0",
        ]:
            puppet.expect(event)

    second.event(neighbour.window("bystander"), PRESS, KEYS["x"])
    assert second.expect_error() == (SESSION, INPUT_EVENT, 0, 0)
    second.seat += 1
    second.event(window, RELEASE, KEYS["x"])
    assert second.expect_error() == (SESSION, INPUT_EVENT, 0, 0)
    neighbour.type(neighbour.window("bystander"), "c")
    assert bystander.expect(r"(key|button) .*")[0] == f"key {KEYS['c']} 1"


def test_error_handling(dial):
    foot = Typist(dial, second := dial())
    for stream, opcode, payload, code in [
        (CONTROL, MAP, (foot.window ^ 0x40000000).to_bytes(4), SESSION),
        (CONTROL, DETACH, (second.session + 1000).to_bytes(4) + bytes(2), SESSION),
        (CONTROL, END, (second.session + 1000).to_bytes(4), SESSION),
        (CONTROL, 799, b"", PROTOCOL),
        (CONTROL, SYNC, bytes(8), PROTOCOL),
        (CONTROL, PLAYBACK_ACCEPT, bytes(4), PROTOCOL),
        (INPUT, PLAYBACK_ACCEPT, bytes(4), PROTOCOL),
    ]:
        second.send(stream, opcode, payload)
        assert second.expect_error() == (code, opcode, 0, 0)
    foot.type("intact\n")
    eventually(foot.typed.exists, "the line")
    second.send(CONTROL, EXEC_REQUEST, b"\0")
    assert second.expect_error() == (PROTOCOL, EXEC_REQUEST, 0, 1)
    second.until(lambda: second.link.sctp.ended)
    assert foot.resume().finish()[1] == ["intact"]


@pytest.mark.parametrize("page", ["conformance.md", "limits.md"])
def test_the_list_names_only_tests_that_exist(page):
    named = re.findall(r"`([\w/]+):(\w+)`", (SOURCE / "docs" / page).read_text())
    assert named
    for place, name in named:
        path = f"unit/{place}.c" if "/" in place else f"e2e/test_{place}.py"
        definition = rf"^(def|static void) (test_)?{name}\("
        assert re.search(definition, (SOURCE / "tests" / path).read_text(), re.M), (place, name)
