"""All that a guest does not get, tried by a terminal that sends whatever it is told to."""

import os
import struct
import time

import numpy as np
import pytest

from second.fields import bytes8, bytes16
from second.terminal import (
    AUTH_CHALLENGE,
    AUTH_RESPONSE,
    CONTROL,
    ERROR,
    EXEC_REQUEST,
    FOCUS_IN,
    INPUT,
    INPUT_EVENT,
    KEYMAP,
    KEYS,
    PRESS,
    QUERY,
    RESUME_OFFER,
    RESUME_REQUEST,
    SESSION_INFO,
    WINDOW_CLOSE,
    WINDOW_STATE,
)
from support import raw_guest
from support.events import eventually
from support.guests import ctl, invite, join
from support.raw_guest import GUEST_DECIDE, RawGuest, enter, pack, unpack
from support.second_terminal import Dialer
from support.workstation import Workstation

PROTOCOL, SESSION, POLICY, RESOURCE = 701, 702, 704, 705
WINDOW_CREATED, WINDOW_DESTROYED, AUTH_KEY_QUERY = 201, 203, 51
SELECTION, TRANSFER_REQUEST, POPUP_PLACE = 453, 810, 254
TEXT_OFFER = b"\0\0\0\0\2\1" + bytes8(b"text/plain") + bytes(4)
SOUND, CLIPBOARD_IN = 4, 1 << 8
SIZE = 120, 80
REFUSAL = "the invitation is wrong, used or expired"


class Owner:
    """A session with the windows "shared" and "private"."""

    def __init__(self, workstation):
        self.workstation, self.host = workstation, workstation.host
        self.dial = Dialer(workstation)
        self.second = self.dial()
        self.puppet = self.dial.puppet(self.second)
        self.puppet.open(0, "shared", SIZE)
        self.puppet.open(1, "private", SIZE, seed=2)
        self.shared, self.private = self.second.window("shared"), self.second.window("private")

    def enter(self, *options):
        guest = enter(self.workstation, "--window", "shared", *options)
        guest.until(lambda: guest.pixels(self.shared) is not None)
        return guest

    def next_key(self):
        """Types z, and returns the first key that the program has got since the last call."""
        self.second.focus(self.private)
        self.second.type(self.private, "z")
        return int(self.puppet.expect(r"key (\d+) 1")[1])

    def fails(self, *words):
        done = self.host.run("mwsctl", *words)
        assert (done.returncode, done.stdout) == (1, "")
        return done.stderr


@pytest.fixture
def workstation(sandbox, request):
    return Workstation(sandbox.host("workstation")).start(Guests=getattr(request, "param", "yes"))


@pytest.fixture
def owner(workstation):
    return Owner(workstation)


def try_to_join(sandbox, invitation):
    host = sandbox.host("abroad")
    done = host.run("mwsc", "--screenshot", "seen.png", "--join", invitation, "127.0.0.1")
    assert done.returncode == 255
    return done.stderr


def sync(guest):
    """Returns once the session has read all that the guest has sent on the control stream."""
    guest.configure(0)
    assert guest.expect_error() == (SESSION, WINDOW_STATE, 0, 0)


@pytest.mark.parametrize("workstation", [None], indirect=True)
def test_guests_are_off_until_the_administrator_allows_them(workstation, owner):
    assert "admits no guests" in owner.fails("share", "--all")
    assert RawGuest(workstation).expect_error() == (POLICY, QUERY, 0, 1)


@pytest.mark.parametrize("workstation", ["view"], indirect=True)
def test_the_administrator_can_allow_viewers_alone(owner):
    assert "only watch" in owner.fails("share", "--all", "--control")
    owner.enter()
    assert "only watch" in owner.fails("admit", "--control", 1)
    assert ctl(owner.host, "guests")[0]["state"] == "watching"


def test_wrong_used_and_expired_invitations_get_one_answer_ever_more_slowly(workstation, owner):
    expired = invite(owner.host, "--all", "--expires", "1")
    used, good = invite(owner.host, "--all"), invite(owner.host, "--all")
    RawGuest(workstation).knock(used)
    uid, session, secret, *rest = unpack(good)
    eventually(lambda: "invitations: 1" in owner.host.run("mwsctl", "guests").stdout, "expiry")
    wrong = [
        used,
        expired,
        pack(uid, session, os.urandom(18), *rest),
        pack(uid, session + 2, secret, *rest),
        pack(uid + 1, session, secret, *rest),
    ]
    began = time.monotonic()
    answers = [RawGuest(workstation).present(each) for each in wrong]
    for each in answers:
        assert each.expect(ERROR).rest() == struct.pack(">4I", POLICY, 3, 0, 1) + REFUSAL.encode()
        assert not each.inbox[SESSION_INFO]
    # Three guesses are free. The fourth waits a second, and the fifth two more.
    assert time.monotonic() - began > 3
    assert len(ctl(owner.host, "guests")) == 1
    workstation.daemon.err.expect(f"refused .*{REFUSAL}")


def test_mwsc_checks_an_invitation_and_the_key_that_it_names(sandbox, workstation, owner):
    good = invite(owner.host, "--all")
    *fields, _ = unpack(good)
    assert "not for the key" in try_to_join(sandbox, pack(*fields, bytes(32)))
    assert "84 characters, not 85" in try_to_join(sandbox, good[:-1])
    assert "is no invitation" in try_to_join(sandbox, "127.0.0.1")
    abroad = sandbox.host("abroad")
    assert "no command" in abroad.run("mwsc", "--join", good, "127.0.0.1", "sh").stderr
    assert "DISPLAY" in abroad.run("mwsc", "--join", good, "127.0.0.1").stderr

    join(abroad, f" {good[:40]}\r\n{good[40:]}\n", "--screenshot", "seen.png")
    assert try_to_join(sandbox, good) == f"mwsc: 127.0.0.1 says: {REFUSAL}\n"


def test_a_guests_device_can_try_no_other_login(workstation):
    guest = RawGuest(workstation)
    guest.expect(AUTH_CHALLENGE)
    guest.send(CONTROL, AUTH_RESPONSE, bytes8(b"SSHKEY") + bytes16(b"x"))
    assert b"was not offered" in guest.expect(ERROR).rest()
    guest = RawGuest(workstation)
    guest.expect(AUTH_CHALLENGE)
    guest.send(CONTROL, AUTH_KEY_QUERY, bytes8(b"root") + bytes16(b"x"))
    assert guest.expect_error() == (PROTOCOL, AUTH_KEY_QUERY, 0, 1)


def test_until_the_owner_agrees_a_guest_gets_nothing(workstation, owner):
    guest = RawGuest(workstation).knock(invite(owner.host, "--all", "--control"), b"a\x1b[2Jda")
    owner.second.window("[From 127.0.0.1, a?[2Jda asks to join] private")
    guest.send(CONTROL, GUEST_DECIDE, bytes(5))
    assert guest.expect_error() == (POLICY, GUEST_DECIDE, 0, 0)
    guest.focus(owner.shared)
    assert guest.expect_error() == (SESSION, INPUT_EVENT, 0, 0)
    assert not guest.inbox[WINDOW_CREATED]
    assert not guest.inbox[RESUME_OFFER]
    assert ctl(owner.host, "guests")[0]["state"] == "waiting"


@pytest.mark.slow
def test_a_guest_waits_only_until_the_invitation_expires(workstation, owner):
    guest = RawGuest(workstation).knock(invite(owner.host, "--all", "--expires", "10s"))
    assert guest.next_state() == raw_guest.UNANSWERED


def test_a_viewers_input_is_refused(owner):
    guest = owner.enter()
    guest.describe()
    assert guest.expect_error() == (SESSION, KEYMAP, 0, 0)
    for seat in [guest.seat, owner.second.seat]:
        guest.seat = seat
        for kind in FOCUS_IN, PRESS:
            guest.event(owner.shared, kind, KEYS["x"])
            assert guest.expect_error() == (SESSION, INPUT_EVENT, 0, 0)
    assert owner.next_key() == KEYS["z"]


def test_a_window_that_is_not_shared_is_as_one_that_never_was(owner):
    guest = owner.enter("--control")
    owner.puppet.popup(2, 1, (5, 5), SIZE)
    owner.puppet.open(3, "later", SIZE)
    guest.focus(owner.shared)
    answers = set()
    for window in owner.private, owner.second.window("later"), owner.shared ^ 0x40000000:
        guest.configure(window, (50, 50))
        guest.send(CONTROL, WINDOW_CLOSE, window.to_bytes(4) + b"\0")
        guest.event(window, FOCUS_IN)
        guest.event(window, PRESS, KEYS["x"])
        errors = [guest.expect(ERROR) for _ in range(4)]
        assert sorted(error.unpack("IIII") for error in errors) == [
            (SESSION, kind, 0, 0) for kind in (WINDOW_STATE, WINDOW_CLOSE, INPUT_EVENT, INPUT_EVENT)
        ]
        answers |= {error.rest() for error in errors}
    assert len(answers) == 1
    assert [created.number(4) for created in guest.inbox[WINDOW_CREATED]] == [owner.shared]
    assert owner.next_key() == KEYS["z"]


def test_a_controller_has_no_command_clipboard_files_or_microphone(owner):
    guest = owner.enter("--control", "--sound")
    session, seat, window = (n.to_bytes(4) for n in (guest.session, guest.seat, owner.shared))
    for stream, opcode, payload, code in [
        (CONTROL, EXEC_REQUEST, bytes(4) + bytes16(b"touch ran"), POLICY),
        (CONTROL, 150, session, POLICY),  # SESSION_END
        (CONTROL, 152, session, POLICY),  # SESSION_KEEP
        (CONTROL, 200, bytes(4), POLICY),  # CREATE_WINDOW
        (CONTROL, WINDOW_CLOSE, window + b"\1", POLICY),
        (CONTROL, 880, bytes(16), POLICY),  # APPS_REQUEST
        (INPUT, SELECTION, seat + TEXT_OFFER, POLICY),
        (CONTROL, TRANSFER_REQUEST, bytes(4) + b"\0\0\0\1" + bytes8(b"text/plain"), POLICY),
        (CONTROL, 871, bytes(16), POLICY),  # FILES_REQUEST
        (INPUT, 460, seat, POLICY),  # SEAT_REQUEST
        (SOUND, 620, struct.pack(">IIIBI", 1, 48000, 3, 0, 0), POLICY),  # AUDIO_CAPTURE_OPEN
        (CONTROL, RESUME_REQUEST, session + b"\0", SESSION),
        (CONTROL, 150, (guest.session + 2).to_bytes(4), SESSION),
    ]:
        guest.send(stream, opcode, payload)
        assert guest.expect_error() == (code, opcode, 0, 0)
    assert not (owner.host.home / "ran").exists()


def test_a_removal_takes_effect_at_once(workstation, owner):
    unused = invite(owner.host, "--all")
    guest, other = owner.enter("--control"), owner.enter()
    guest.focus(owner.shared)
    guest.event(owner.shared, 4, 272)
    owner.puppet.expect("button 272 1")
    fresh = owner.puppet.picture(SIZE, seed=9)[40:, 40:]

    # With the guest's link at a standstill, so that nothing waits for it to agree.
    with guest.link.changed:
        assert [each["id"] for each in ctl(owner.host, "unshare", 1)] == [2]
        owner.puppet.expect("button 272 0")
        owner.puppet.paint(0, SIZE, seed=9)
        owner.puppet.do("commit", 0)
        guest.type(owner.shared, "x")
        seen = []
        receive = guest.link.receive
        guest.link.receive = lambda *msg: (seen.append(msg[1]), receive(*msg))
    assert guest.next_state() == raw_guest.REMOVED
    other.until(
        lambda: (
            (now := other.pixels(owner.shared)) is not None and np.array_equal(now[40:, 40:], fresh)
        )
    )
    assert WINDOW_DESTROYED in seen
    assert 350 not in seen  # DRAW
    assert owner.next_key() == KEYS["z"]

    owner.second.send(CONTROL, GUEST_DECIDE, bytes(4) + b"\3")
    assert other.next_state() == raw_guest.REMOVED
    assert RawGuest(workstation).present(unused).expect_error().code == POLICY


def test_the_owners_focus_is_restored_when_a_guest_leaves_the_window(owner):
    guest = owner.enter("--control")
    owner.second.focus(owner.shared)
    owner.puppet.expect("focus 0")
    guest.focus(owner.shared)
    guest.type(owner.shared, "x")
    owner.puppet.expect(f"key {KEYS['x']} 0")
    ctl(owner.host, "admit", "--view", 1)
    owner.puppet.expect("focus 0")


def test_guests_go_when_the_owner_does_and_none_comes_meanwhile(workstation, owner):
    invitation, guest = invite(owner.host, "--all"), owner.enter()
    owner.dial().resume(owner.second.session)
    assert guest.next_state() == raw_guest.OWNER_LEFT
    ctl(owner.host, "detach")
    RawGuest(workstation).knock(invitation, state=raw_guest.OWNER_LEFT)
    owner.dial().resume(owner.second.session)
    guest = RawGuest(workstation).knock(invitation)
    ctl(owner.host, "end")
    assert guest.next_state() == raw_guest.OWNER_LEFT


def test_dialogs_are_shared_only_on_request(owner):
    plain, wide = owner.enter(), owner.enter("--dialogs")
    owner.puppet.open(2, "open file", SIZE, before=["parent 2 0"])
    owner.puppet.open(3, "save diary", SIZE, before=["parent 3 1"])
    owner.puppet.open(4, "adopted", SIZE)
    owner.puppet.do("parent", 4, 2)
    adopted = wide.window("[watching] adopted")
    owner.puppet.do("parent", 4, 1)
    assert wide.expect(WINDOW_DESTROYED).number(4) == adopted
    sync(plain)
    assert list(plain.titles) == ["[watching] shared"]
    assert list(wide.titles) == [f"[watching] {t}" for t in ("shared", "open file", "adopted")]


def test_a_controller_cannot_paste_from_the_owners_terminal(workstation):
    dial = Dialer(workstation)
    second = dial(wishes=(1 | CLIPBOARD_IN, 1))
    puppet = dial.puppet(second)
    puppet.open(0, "shared", SIZE)
    window, guest = second.window("shared"), enter(workstation, "--all", "--control")
    second.focus(window)
    second.send(INPUT, SELECTION, second.seat.to_bytes(4) + TEXT_OFFER)
    puppet.expect("selection")
    guest.focus(window)
    guest.type(window, "v")
    puppet.expect(f"key {KEYS['v']} 0")
    puppet.do("paste")
    puppet.do("read")
    puppet.expect(r"pasted \[\]")
    assert not second.inbox[TRANSFER_REQUEST]

    def owner_pastes():
        second.type(window, "z")
        puppet.expect(f"key {KEYS['z']} 0")
        puppet.do("paste")
        return second.inbox[TRANSFER_REQUEST]

    eventually(owner_pastes, "the owner's own paste")


def test_x11_popups_of_another_program_are_not_shown(workstation):
    second = Dialer(workstation)()
    second.describe()
    popup = "toplevel .p; wm overrideredirect .p 1; wm geometry .p {}+500+500; update"
    own = f"wm title . shared; bind . <Key> {{{popup.format('40x40')}}}"
    second.run(f"wish {workstation.host.write('own.tcl', own)}")
    window = second.window("shared")
    guest = enter(workstation, "--window", "shared", "--control")
    other = f"wm withdraw .; {popup.format('60x60')}"
    second.run(f"wish {workstation.host.write('other.tcl', other)}")
    assert second.expect(POPUP_PLACE).unpack("IIH")[2] == 60
    guest.focus(window)
    guest.type(window, "a")
    assert guest.expect(POPUP_PLACE).unpack("IIH")[2] == 40


def test_invitations_guests_seats_and_keymaps_are_limited(workstation, owner):
    invitations = [invite(owner.host, "--window", "shared", "--control") for _ in range(32)]
    assert "32 invitations are out" in owner.fails("share", "--all")
    crowd = [RawGuest(workstation).knock(each) for each in invitations[:16]]
    RawGuest(workstation).knock(invitations[16], state=raw_guest.NO_ROOM)
    for _ in range(7):
        ctl(owner.host, "admit")
    assert "only 8 seats" in owner.fails("admit")

    assert crowd[0].next_state() == raw_guest.CONTROLLING
    with crowd[0].link.changed:  # or the association could end in the middle
        for _ in range(60):
            crowd[0].describe()
    assert crowd[0].expect_error() == (RESOURCE, KEYMAP, 0, 1)
    assert [each["id"] for each in ctl(owner.host, "admit")] == list(range(2, 17))


def test_mwsctl_says_what_is_wrong(owner):
    for words, complaint in [
        (["share"], "has 2 windows"),
        (["share", "--window", "r"], '2 windows fit "r"'),
        (["share", "--window", ""], "no window fits"),
        (["share", "--window", "diary"], 'no window fits "diary"'),
        (["share", "--all", "--window", "shared"], "not both"),
        (["share", "--all", "--expires", "8d"], "--expires must be a time"),
        (["share", "shared"], "unexpected argument"),
        (["share", "--all", "--session", "99"], "no session 99"),
        (["guests", "--sound"], "does not go with guests"),
        (["admit"], "no guest is waiting"),
        (["unshare", "7"], "no guest 7"),
        (["unshare", "0"], "must be a number"),
    ]:
        assert complaint in owner.fails(*words)
    owner.next_key()
    assert [(w["title"], w["active"]) for w in ctl(owner.host, "windows")] == [
        ("shared", False),
        ("private", True),
    ]
    assert ctl(owner.host, "share")["shows"] == '"private"'
    both = ctl(owner.host, "share", "--window", owner.shared, "--window", "PRIV")
    assert both["shows"] == '"shared", "private"'


def test_a_root_mwsd_takes_guests_for_its_users(server):
    chris = server.add_user("chris")
    server.start(Guests="yes")
    server.terminal(chris).start("sleep", "1d")
    eventually(lambda: ctl(chris, "list"), "the session")
    guest = RawGuest(server).knock(invite(chris, "--all"))
    ctl(chris, "admit")
    assert guest.next_state() == raw_guest.VIEWING
