"""mwsdm, worked from a real desktop. Its window's title names the page that it shows."""

import json
import os
import signal
import struct
from pathlib import Path

import numpy as np
import pytest

from support import raw
from support.desktop import Rect
from support.events import eventually
from support.processes import descendants, wait_gone
from support.workstation import Terminal

ACCENT, PROBLEM = (0xFF, 0xC2, 0x7D), (0xFF, 0x9A, 0xA2)
OFFERS = "/etc/mws/offers"
CAP_WINDOWS = 1
RESUME_REQUEST = 101


def foot(title):
    return f"foot --title {title} sleep 600"


def entry(name):
    return f"[Desktop Entry]\nType=Application\nName={name}\nExec={foot(name)} %U\n"


def find(pixels, colour):
    """The columns and the rows of the pixels that have this colour."""
    return np.nonzero((pixels == colour).all(axis=2))[::-1]


def count(pixels, colour):
    return find(pixels, colour)[0].size


def page(desktop, name):
    window = desktop.window(f"{name} \N{EN DASH} {os.uname().nodename.partition('.')[0]}")
    window.until(focused=True)
    return window


def greeter_processes(workstation):
    pids = descendants(workstation.daemon.pid)
    return [
        pid
        for pid, name in pids.items()
        if name == "mwsdm" or (name == "mws-session" and not descendants(pid))
    ]


@pytest.fixture
def ada(server):
    folder = server.etc / "mws/offers/applications"
    folder.mkdir(parents=True)
    for name in ("Alpha", "Beta"):
        (folder / f"{name}.desktop").write_text(entry(name))
    server.write("mws/mwsd.conf", f"GreeterFolders {OFFERS}\n")
    return server.add_user("ada", "pâss word")


@pytest.fixture
def portal(server, laptop):
    """An admitted device, whose key is nobody's."""
    terminal = Terminal(laptop, server)
    server.enroll(terminal)
    return terminal


def log_in(desktop, name="ada\n"):
    desktop.keymap("de")
    desktop.type(f"{name}p")
    desktop.tap("dead_circumflex")
    desktop.type("ass word\n")


def test_log_in_by_typing_and_start_a_program(server, ada, portal, desktop):
    server.start()
    portal.start()
    page(desktop, "User name")
    processes = greeter_processes(server)
    log_in(desktop)
    desktop.type("bet\n")  # ahead of the list
    desktop.window("Beta")
    server.daemon.err.expect(r"accepted \S+ port \d+: user ada, device \S+, by GREETER")
    assert [node["name"] for node in desktop.nodes()] == ["Beta"]
    assert ada.run("pgrep", "-u", "ada", "-x", "foot").returncode == 0
    assert len(processes) == 2
    assert wait_gone(processes)


def test_a_wrong_password_is_asked_for_again(server, ada, portal, desktop):
    server.start()
    portal.start(options={"User": "ada"})
    window = page(desktop, "Password")
    assert not count(window.screenshot(), PROBLEM)
    desktop.type("guess\n")
    window.watch(lambda pixels: count(pixels, PROBLEM), "the refusal")
    server.daemon.err.expect(r'refused \S+ port \d+: user "ada", device \S+: PAM')
    log_in(desktop, name="")
    page(desktop, "Sessions")
    desktop.tap("Escape")
    page(desktop, "User name")


def memory_holds(pid, secret):
    maps = [line.split() for line in Path(f"/proc/{pid}/maps").read_text().splitlines()]
    spans = [[int(end, 16) for end in m[0].split("-")] for m in maps if m[1] == "rw-p"]
    with open(f"/proc/{pid}/mem", "rb", buffering=0) as memory:
        return any(
            secret in os.pread(memory.fileno(), end - start, start)
            for start, end in spans
            if end - start < 1 << 26  # not a sanitizer's shadow
        )


def test_no_copy_of_a_password_stays(server, portal, desktop):
    password = "longer-than-the-messages-that-follow-it-" * 3
    server.add_user("ada", password)
    server.start()
    portal.start()
    page(desktop, "User name")
    desktop.type(f"ada\n{password}\n")
    page(desktop, "Sessions")
    for pid in [server.daemon.pid, *greeter_processes(server)]:
        assert memory_holds(pid, b"PATH=")
        assert not memory_holds(pid, password[-24:].encode())


def test_a_one_time_code(server, ada, portal, desktop):
    # The secret and its first code are those of RFC 4226, appendix D.
    server.write("users.oath", f"HOTP ada - {b'12345678901234567890'.hex()}\n")
    server.append("pam.d/mws", "auth required pam_oath.so usersfile=/etc/users.oath\n")
    server.start()
    portal.start()
    window = page(desktop, "User name")
    log_in(desktop)
    page(desktop, "One-time password (OATH) for `ada'")
    desktop.type("000000\n")
    window.watch(lambda pixels: count(pixels, PROBLEM), "the refusal")
    log_in(desktop, name="")
    desktop.type("755224\n")
    page(desktop, "Sessions")


def test_enter_resumes_the_newest_of_the_users_own_sessions(server, ada, portal, desktop):
    server.start()
    bob = server.add_user("bob")
    for user, title in [(ada, "older"), (ada, "newer"), (bob, "foreign")]:
        user.write(".ssh/authorized_keys", portal.public_key())
        mwsc = portal.start(foot(title), options={"User": user.name})
        desktop.window(title)
        mwsc.send_signal(signal.SIGUSR1)
        assert mwsc.finish() == 0
    portal.start()
    page(desktop, "User name")
    log_in(desktop)
    desktop.type("\n")
    desktop.window("newer")


def test_after_a_lost_link_the_greeter_asks_again(server, ada, portal, desktop):
    server.start()
    portal.start()
    page(desktop, "User name")
    log_in(desktop)
    desktop.type("\n")
    desktop.window("Alpha")
    server.daemon.stop()
    server.start()
    page(desktop, "Password")
    log_in(desktop, name="")
    desktop.type("\n")
    desktop.window("Alpha")
    server.daemon.err.expect(r"resumed \S+ port \d+: user ada")


def test_a_key_skips_the_password(server, ada, portal, desktop):
    ada.write(".ssh/authorized_keys", portal.public_key())
    server.start()
    mwsc = portal.start(options={"User": "ada"})
    page(desktop, "Sessions").command("kill")
    assert mwsc.finish() == 0


@pytest.mark.slow
def test_a_login_that_is_left_at_the_list_is_forgotten(server, ada, portal, desktop):
    server.start(LoginGraceTime=6)
    portal.start()
    page(desktop, "User name")
    log_in(desktop)
    page(desktop, "Sessions")
    page(desktop, "User name")


def test_caps_lock_and_key_repeat(server, ada, portal, desktop):
    server.start()
    portal.start(options={"User": "ada"})
    window = page(desktop, "Password")
    usual = count(window.screenshot(), ACCENT)
    desktop.tap("Caps_Lock")
    window.watch(lambda pixels: count(pixels, ACCENT) > usual + 1000, "the warning")
    desktop.tap("Caps_Lock")
    desktop.tap("Escape")
    page(desktop, "User name")
    desktop.type("\n")
    page(desktop, "Password")
    white = (0xF6, 0xF3, 0xFF)
    empty = count(window.screenshot(), white)
    desktop.press("x")
    window.watch(lambda pixels: count(pixels, white) > empty + 5 * 52, "five dots or more")
    desktop.release("x")


@pytest.mark.parametrize("scale", [1, 1.5])
def test_a_users_own_mwsd_opens_at_the_list_which_a_pointer_works(
    workstation, terminal, desktop, scale
):
    for number in range(30):
        workstation.host.write(f"share/applications/{number}.desktop", entry(f"P{number:02}"))
    workstation.daemon.stop()
    workstation.start(GreeterFolders=workstation.host.home / "share")
    desktop.command(f"output * scale {scale}")
    terminal.start()
    page(desktop, "Sessions")

    def button_row(pixels):
        return np.median(find(pixels, ACCENT)[1]) if count(pixels, ACCENT) > 1000 else 0

    screen = Rect(0, 0, *(int(side / scale) for side in desktop.screen.size))
    first = button_row(desktop.watch(button_row, "the button", screen))
    for y in (first, first + 56 * scale):
        desktop.move(desktop.screen.width // 2, round(y))
    desktop.watch(lambda pixels: button_row(pixels) > first + 40, "the next row", screen)
    desktop.wheel(3)
    desktop.click()
    desktop.window("P04")


def at_greeter(portal):
    terminal = raw.RawTerminal(portal)
    terminal.send(raw.message(raw.QUERY, struct.pack(">HBIB", 1, 0, CAP_WINDOWS, 0)))
    terminal.expect(raw.AUTH_CHALLENGE)
    terminal.send(raw.message(raw.AUTH_RESPONSE, raw.string(b"GREETER") + raw.string(b"ada", 2)))
    return terminal


def test_the_greeter_is_confined_and_runs_nothing(server, ada, portal):
    server.start()
    ada.write(".ssh/authorized_keys", portal.public_key())
    portal.start("echo up; sleep 600", options={"User": "ada"}).out.expect("up")
    listed = portal.run(arguments=["--list", "--json"], options={"User": "ada"}, check=True)
    session_id = int(json.loads(listed.stdout)[0]["id"])

    terminal = at_greeter(portal)
    terminal.expect(raw.SESSION_INFO)
    terminal.send(raw.exec_request("true"))
    assert terminal.expect_error() == (702, raw.EXEC_REQUEST, False)
    terminal.send(raw.message(RESUME_REQUEST, struct.pack(">IB", session_id, 0)))
    assert terminal.expect_error() == (702, RESUME_REQUEST, False)

    uid = server.host.run("id", "-u", "mws-greeter", check=True).stdout.strip()
    processes = [Path(f"/proc/{pid}") for pid in greeter_processes(server)]
    assert len(processes) == 2
    for process in processes:
        status = process / "status"
        eventually(lambda status=status: "NoNewPrivs:\t1" in status.read_text(), "confinement")
        assert "\t".join(["Uid:", *[uid] * 4]) in status.read_text()
        assert (process / "mem").stat().st_uid == 0  # as for any that cannot be dumped


def test_a_device_on_probation_gets_no_greeter(server, ada, laptop):
    terminal = Terminal(laptop, server.start())
    ada.write(".config/mws/authorized_devices", terminal.fingerprint())
    assert at_greeter(terminal).expect_error() == (701, raw.AUTH_RESPONSE, True)


@pytest.mark.parametrize(("options", "room"), [({"MaxGreeters": 2}, 2), ({}, 8)])
def test_greeters_are_limited_in_all_and_for_each_device(server, portal, options, room):
    server.start(**options)
    for _ in range(room):
        at_greeter(portal).expect(raw.SESSION_INFO)
    assert at_greeter(portal).expect_error() == (705, raw.AUTH_RESPONSE, True)


def test_an_idle_greeter_is_closed_and_makes_room(server, portal):
    server.start(MaxGreeters=1, GreeterIdleTime=1)
    assert at_greeter(portal).expect_error() == (704, 0, True)
    assert wait_gone(greeter_processes(server))
    at_greeter(portal).expect(raw.SESSION_INFO)


def test_without_a_desktop_it_says_so_or_takes_a_screenshot(terminal):
    result = terminal.run()
    assert result.returncode == 255
    assert "the greeter cannot be shown" in result.stderr
    terminal.run(arguments=["--screenshot", "greeter.png"], check=True)
    assert (terminal.host.home / "greeter.png").read_bytes().startswith(b"\x89PNG")
