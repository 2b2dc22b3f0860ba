"""A terminal that was written from the manual alone works, and gains nothing by cheating."""

import collections

import numpy as np
import pytest

from second import pictures
from second.link import MAGIC
from second.terminal import (
    AUTH_RESPONSE,
    CONTROL,
    DRAW_MARK,
    ERROR,
    EXEC_REQUEST,
    INPUT_EVENT,
    KEYMAP,
    KEYS,
    PRESS,
    RELEASE,
    RESUME_REQUEST,
    WINDOW_CLOSE,
    WINDOW_STATE,
)
from support.puppet import Puppet
from support.second_terminal import Dialer, Typist

PROTOCOL, SESSION, REFUSED = 701, 702, 704


@pytest.fixture
def dial(workstation):
    return Dialer(workstation)


def test_it_types_into_foot_and_sees_what_mwsc_shows(dial, workstation, terminal, desktop):
    second = dial()
    assert second.link.host_key in workstation.host.run("mwsd", "--fingerprint").stdout
    foot = Typist(dial, second)
    foot.type("the quick brown fox\n")
    pixels, typed = foot.finish()
    assert typed == ["the quick brown fox"]
    assert not second.inbox[ERROR]

    terminal.start(arguments=["--resume"])
    desktop.window(foot.title).expect_pixels(pixels)


@pytest.mark.parametrize("loss", [0, 7], ids=["clean", "lossy"])
def test_it_decodes_every_drawing_command(dial, relay, loss):
    counts = collections.Counter()

    def lose_some(packet):
        counts[packet.direction] += 1
        return [] if loss and counts[packet.direction] % loss == 0 else [packet.data]

    relay.filter = lose_some
    second = dial(via=relay)
    puppet = dial.puppet(second)
    puppet.open(0, "model", (333, 217))
    window = second.window("model")
    for size in [(333, 217), (401, 190)]:
        for kind, phase in [("text", 0), ("text", 3), ("noise", 0), ("video", 5), ("flat", 0)]:
            puppet.paint(0, size, kind, phase=phase)
            wanted = puppet.picture(size, kind, phase=phase)
            second.until(lambda wanted=wanted: np.array_equal(second.pixels(window), wanted))
    (stream,) = second.streams.values()
    assert set(stream.used) == {pictures.FILL, pictures.COPY, pictures.COLUMNS, pictures.PHOTO}


@pytest.mark.parametrize("field", ["binding", "host", "nonce"])
def test_a_signature_is_good_for_one_login_only(dial, workstation, field):
    second = dial(log_in=False)
    statement = second.greet(workstation.host.account.pw_name)
    second.prove(statement | {field: statement[field][::-1]})
    assert second.expect_error() == (REFUSED, AUTH_RESPONSE, 0, 1)


def test_too_few_streams_are_refused(dial):
    second = dial(log_in=False, streams=287)
    assert second.until(lambda: second.link.sctp.ended) == "abort"
    assert not second.link.host_key


def test_another_sessions_windows_and_seats_are_out_of_reach(dial):
    owner, other = dial(), dial()
    foot = Typist(dial, owner)
    own = Typist(dial, other)
    # A window that exists elsewhere gets the answer of one that exists nowhere.
    for target in [foot.window, foot.window ^ 0x40000000]:
        other.focus(target)
        other.event(target, PRESS, KEYS["x"])
        assert [other.expect_error() for _ in range(2)] == [(SESSION, INPUT_EVENT, 0, 0)] * 2
        other.configure(target, (50, 50))
        assert other.expect_error() == (SESSION, WINDOW_STATE, 0, 0)
        other.send(CONTROL, WINDOW_CLOSE, target.to_bytes(4) + b"\1")
        assert other.expect_error() == (SESSION, WINDOW_CLOSE, 0, 0)
    other.seat += 1
    other.event(own.window, PRESS, KEYS["x"])
    assert other.expect_error() == (SESSION, INPUT_EVENT, 0, 0)

    pixels, typed = foot.finish()
    assert (pixels.shape, typed) == ((300, 500, 3), [])


def test_a_replayed_packet_types_nothing(dial):
    second = dial()
    foot = Typist(dial, second)
    with second.link.changed:
        second.event(foot.window, PRESS, KEYS["a"])
        press = second.link.sctp.last_packet
        second.event(foot.window, RELEASE, KEYS["a"])
        second.link.sctp.udp.send(press)
    foot.type("\n")
    assert foot.finish()[1] == ["a"]


def spoil_a_seal(second):
    sealed = second.link.seal(CONTROL, EXEC_REQUEST, bytes(7))
    second.link.sctp.send(CONTROL, MAGIC, sealed[::-1])


def delete_a_message(second):
    second.link.seal(CONTROL, EXEC_REQUEST, bytes(7))
    second.describe()


def report_a_packet_not_yet_sent(second):
    packets = second.link.sctp.packets
    packets.highest += 1000
    packets.arrived.add(packets.highest)
    packets.owed = True


@pytest.mark.parametrize("cheat", [spoil_a_seal, delete_a_message, report_a_packet_not_yet_sent])
def test_cheating_ends_the_association_but_not_the_session(dial, cheat):
    second = dial()
    foot = Typist(dial, second)
    with second.link.changed:
        cheat(second)
    second.until(lambda: second.link.sctp.ended)
    assert foot.resume().finish()[1] == []


@pytest.mark.parametrize("text", [b"rubbish", bytes(100 << 20)], ids=["rubbish", "100 MiB"])
def test_a_bad_keymap_is_refused(dial, text):
    second = dial()
    foot = Typist(dial, second)
    second.send_keymap(text)
    assert second.expect_error()[:2] == (PROTOCOL, KEYMAP)
    assert foot.resume().finish()[1] == []


def test_a_terminal_that_never_acknowledges_pictures_holds_nothing_up(dial):
    second, size = dial(), (640, 480)
    second.acknowledges = False
    puppet = dial.puppet(second)
    puppet.open(0, "unseen", size, "noise")
    second.expect(DRAW_MARK)
    for seed in range(2, 20):
        puppet.paint(0, size, "noise", seed)
    wanted = puppet.picture(size, "noise", seed)

    other = dial()
    other.resume(second.session)
    window = other.window("unseen")
    other.until(lambda: np.array_equal(other.pixels(window), wanted))


def test_a_made_up_token_resumes_nothing(dial):
    owner, other = dial(), dial()
    foot = Typist(dial, owner)
    other.send(CONTROL, RESUME_REQUEST, owner.session.to_bytes(4) + b"\x10" + bytes(16))
    assert other.expect_error() == (SESSION, RESUME_REQUEST, 0, 0)
    assert foot.finish()[1] == []


def test_keys_typed_as_a_menu_closes_reach_its_window(dial, workstation):
    # As KWin and GNOME do, and sway does not, this terminal gives a menu the keyboard.
    second = dial()
    second.describe()
    puppet = Puppet(workstation.host, lambda *command: second.run(" ".join(command)))
    puppet.open(0, "editor", (200, 100))
    menu = second.window("editor") + 1
    puppet.popup(1, 0, (10, 10), (50, 50))
    second.focus(menu)
    puppet.expect("focus 1")
    puppet.do("destroy", 1)
    second.type(menu, "a")
    puppet.expect("focus 0")
    puppet.expect(f"key {KEYS['a']} 1")
