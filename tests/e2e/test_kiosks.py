"""mwsc --portal and mwsc --console, under a headless cage and against a root mwsd."""

import contextlib
import re
import shlex
import signal
import subprocess

import numpy as np
import pytest

from support.desktop import Desktop, Rect
from support.events import TIMEOUT, eventually
from support.kiosk import GREEN, MONITOR, SWAY, Avahi, Kiosk, find_card, name_page
from support.processes import descendants, wait_gone
from support.relay import Relay
from support.sessions import kill_daemon, status, wait_states
from support.workstation import Terminal


@pytest.fixture
def ada(server):
    """Her one desktop is a sway that is all green, and that F10 logs out of."""
    folder = server.etc / "mws/offers/wayland-sessions"
    folder.mkdir(parents=True)
    (folder / "sway.desktop").write_text("[Desktop Entry]\nName=Sway\nExec=sway\n")
    server.write("mws/mwsd.conf", "GreeterFolders /etc/mws/offers\n")
    user = server.add_user("ada", "secret")
    user.write(".config/sway/config", SWAY)
    return user


def introduce(server, laptop, name="127.0.0.1", admit=True):
    """What the manual has an administrator do, once the server has its port."""
    key = server.host.run("mwsd", "--fingerprint", check=True).stdout.split()[0]
    known = name if server.port == 49152 else f"[{name}]:{server.port}"
    laptop.write(".config/mws/known_hosts", f"{key} {known}\n")
    if admit:
        server.append("mws/authorized_devices", laptop.run("mwsc", "--fingerprint").stdout)


def open_portal(server, laptop, **how):
    introduce(server.start(), laptop)
    laptop.write(".config/mws/config", f"Host portal\nHostName 127.0.0.1\nPort {server.port}\n")
    return Kiosk(laptop, "--portal", **how)


def log_in(kiosk):
    kiosk.page("login")
    kiosk.type("ada\nsecret\n")
    kiosk.page("sessions")
    kiosk.tap("Return")


def type_into(screen, user, text):
    """Returns all that the desktop has been typed."""
    typed = user.home / "typed"
    eventually(typed.exists, "the desktop's program")
    screen.type(text)
    eventually(lambda: typed.read_text().endswith(text), "the keys")
    return typed.read_text()


def turns(kiosk):
    return {pid for pid, name in descendants(kiosk.process.pid).items() if name == "mwsc"}


def files(host):
    return {
        p: p.read_bytes() for p in host.home.rglob("*") if p.is_file() and ".cache" not in p.parts
    }


def test_greeter_login_desktop_logout_greeter(server, ada, laptop):
    kiosk = open_portal(server, laptop)
    kiosk.page("login")
    before, first = files(laptop), turns(kiosk)
    log_in(kiosk)
    kiosk.fill(GREEN)
    assert type_into(kiosk, ada, "hello") == "hello"
    kiosk.tap("F10")
    kiosk.page("login")
    wait_states(ada)
    assert len(first) == 1
    assert wait_gone(first)
    assert files(laptop) == before

    # It asks for a name again, and a detached desktop is there for its user.
    log_in(kiosk)
    kiosk.fill(GREEN)
    kiosk.tap("Control_L", "Alt_L", "Shift_L", "d")
    kiosk.page("login")
    wait_states(ada, "detached")
    log_in(kiosk)
    kiosk.fill(GREEN)
    wait_states(ada, "active")


def test_a_session_without_a_window_can_be_left_and_its_words_are_not_kept(server, ada, laptop):
    script = ada.write("talk", "#!/bin/sh\necho private; echo private >&2; sleep 600\n", 0o700)
    server.write(
        "mws/offers/wayland-sessions/sway.desktop", f"[Desktop Entry]\nName=a\nExec={script}"
    )
    kiosk = open_portal(server, laptop)
    log_in(kiosk)
    kiosk.page("notice")
    kiosk.tap("Escape")
    kiosk.page("login")
    wait_states(ada, "detached")
    assert "private" not in kiosk.log.text + kiosk.process.out.text


def test_every_monitor_is_filled(server, ada, laptop):
    kiosk = open_portal(server, laptop, monitors=2)

    def monitors():
        picture = laptop.run("grim", "-t", "ppm", "-", env=kiosk.display, text=False).stdout
        header, _, data = picture.partition(b"\n255\n")
        assert header.split()[1:] == [b"2560", b"720"]
        both = np.frombuffer(data, np.uint8).reshape(MONITOR.height, -1, 3)
        return both[:, : MONITOR.width], both[:, MONITOR.width :]

    def expect(page):
        left, right = eventually(lambda: name_page((m := monitors())[0]) == page and m, page)
        assert not find_card(right)
        assert (left[-100:-60] == right[-100:-60]).all()
        assert right.any(axis=2).all()

    expect("login")
    server.daemon.stop()
    expect("notice")


def test_it_waits_for_the_network_the_host_and_its_admission(site, ada, laptop):
    introduce(site, laptop, admit=False)
    # A key of the portal's own account must open nothing.
    ada.write(".ssh/authorized_keys", Terminal(laptop, site).public_key())
    ada.write(".config/mws/authorized_devices", laptop.run("mwsc", "--fingerprint").stdout)
    kiosk = Kiosk(laptop, "--portal", "ada@127.0.0.1")
    kiosk.log.expect("The network is down: ")
    kiosk.page("notice")

    cable = "link add eth0 type veth peer name eth1\nlink set eth0 up\nlink set eth1 up\n"
    subprocess.run(
        ["ip", "-batch", "-"], input=f"{cable}address add 192.0.2.1 dev eth0\n".encode(), check=True
    )
    site.start()
    kiosk.log.expect("Waiting for 127.0.0.1: .* shows no greeter to this device")
    assert "accepted" not in site.daemon.err.text
    introduce(site, laptop)
    kiosk.page("login")


@pytest.mark.slow
def test_a_lost_session_leaves_the_screen(server, ada, laptop):
    kiosk = open_portal(server, laptop)
    log_in(kiosk)
    kiosk.fill(GREEN)
    kill_daemon(server)
    kiosk.page("notice")
    wait_states(ada, "grace")
    server.start()
    log_in(kiosk)
    kiosk.fill(GREEN)
    assert len(status(ada)) == 1


@pytest.mark.slow
def test_a_silent_link_dims_the_session_and_then_gives_it_up(server, ada, laptop):
    server.start()
    with contextlib.closing(Relay(server.port)) as relay:
        server.port = relay.port
        introduce(server, laptop)
        kiosk = Kiosk(laptop, "--portal", "-p", relay.port, relay.address)
        log_in(kiosk)
        kiosk.fill(GREEN)
        relay.filter = lambda packet: []
        kiosk.watch(lambda pixels: not (pixels == GREEN).all(axis=2).any(), "it dimmed")
        kiosk.log.expect("Waiting for .* does not answer", 60 + TIMEOUT)
        kiosk.page("notice")
        relay.filter = lambda packet: [packet.data]
        log_in(kiosk)
        kiosk.fill(GREEN)


def test_a_mistake_in_the_settings_is_shown_on_the_screen(laptop):
    laptop.write(".config/mws/config", "Host portal\r\nHostNam xavier\r\n")
    kiosk = Kiosk(laptop, "--portal")
    kiosk.log.expect(r"config(:| line )2")
    kiosk.page("notice")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--portal xavier foot", "takes no command"),
        ("--portal -l", "none of -l, --ssh and --proxy-command"),
        ("--portal -o UseSSH=yes", "none of -l, --ssh and --proxy-command"),
        ("--portal --resume xavier", "only options that say how to connect"),
        ("--console --list", "only options that say how to connect"),
        ("--portal --doctor xavier", "only options that say how to connect"),
        ("--portal -o Colour=red", "Colour"),
        ("xavier --portal", "must come first"),
        ("--portal xavier", "run this under cage"),
    ],
)
def test_a_bad_command_line_is_named(laptop, arguments, words):
    done = laptop.run("mwsc", *arguments.split())
    assert done.returncode == 255
    assert words in done.stderr


def test_a_workstation_is_listed_once_announced_and_trusted_once_known(site, ada, laptop):
    avahi = Avahi(site, laptop)
    kiosk = Kiosk(laptop, "--portal", "-o", "StrictHostKeyChecking=accept-new")
    kiosk.log.expect("Avahi does not answer")
    avahi.start()
    introduce(site.start(), laptop, name="another")
    kiosk.log.expect("none has announced itself")
    assert "mws-announce" not in descendants(site.daemon.pid).values()

    site.append("mws/mwsd.conf", "Announce yes\nAnnounceName xavier\n")
    site.daemon.send_signal(signal.SIGHUP)
    site.daemon.err.expect("announced xavier, port 49152")
    kiosk.log.expect("workstations found: 1")
    before = files(laptop)
    kiosk.tap("Return")
    kiosk.log.expect("xavier is not a known host")
    assert files(laptop) == before

    introduce(site, laptop, name="xavier")
    log_in(kiosk)
    kiosk.fill(GREEN)
    kiosk.tap("F10")
    kiosk.log.expect("workstations found: 1")
    site.daemon.stop()
    kiosk.log.expect("none has announced itself")


def test_announced_names_stay_text(site, ada, laptop):
    names = ["-oProxyCommand=touch ran", "<b>$(touch ran)</b>\u202e", "root@xavier", "xavier"]
    avahi = Avahi(site, laptop)
    for name in names:
        avahi.add_service(name, site.port)
    avahi.start()
    introduce(site.start(), laptop, name="xavier")
    kiosk = Kiosk(laptop, "--portal")
    for row, name in enumerate(names):
        kiosk.log.expect("workstations found: 4")
        kiosk.tap("Home")
        for _ in range(row):
            kiosk.tap("Down")
        if name == "xavier":
            break
        kiosk.tap("Return")
        label = re.escape(name.replace("\u202e", "?"))
        kiosk.log.expect(f"Cannot use {label}: that is not a host's name")
        kiosk.tap("Escape")
    assert not (laptop.home / "ran").exists()

    card = find_card(kiosk.watch(lambda p: (c := find_card(p)) and c.height > 400, "the list"))
    kiosk.tap("Home")
    kiosk.move(*card.at(card.width // 2, card.height - 80))
    kiosk.click()
    kiosk.page("login")

    # The greeter's close button leads back, and its cursor does not take ours with it.
    kiosk.move(MONITOR.width - 30, 28)
    kiosk.click()
    kiosk.page("notice")
    kiosk.move(100, 100)
    kiosk.watch(
        lambda pixels: (pixels > 200).all(axis=2).sum() > 20,
        "the cursor",
        Rect(100, 100, 24, 24),
        cursor=True,
    )


@pytest.mark.slow
def test_the_list_has_a_limit(site, laptop):
    avahi = Avahi(site, laptop)
    for number in range(300):
        avahi.add_service(f"desk{number}", site.port)
    avahi.start().daemon.err.expect("successfully established")
    kiosk = Kiosk(laptop, "--portal")
    kiosk.log.expect("workstations found: 256")
    kiosk.tap("End")
    kiosk.page("notice")
    kiosk.tap("Return")
    kiosk.log.expect("cannot connect to 127.0.0.1 port 49152")
    assert "found: 257" not in kiosk.log.text


def test_work_moves_from_the_console_to_a_laptop_and_back(server, ada):
    terminal = server.terminal(ada)
    desktop = Desktop(terminal.host)
    server.start()
    ada.write(".config/mws/config", "ConsoleCommand sway\n")
    console = Kiosk(ada, "--console")
    console.fill(GREEN)
    type_into(console, ada, "one ")

    mwsc = terminal.start(arguments=["--resume"])
    window = desktop.window()
    # cage exits, so the screen is the display manager's again, and that asks for a login.
    assert console.process.finish() == 0
    window.until(focused=True)
    window.watch(lambda pixels: (pixels == GREEN).all(axis=2).any(), "the desktop")
    type_into(desktop, ada, "two ")

    console = Kiosk(ada, "--console")
    console.fill(GREEN)
    assert mwsc.finish() == 255
    assert type_into(console, ada, "three") == "one two three"
    console.press("F10")
    assert console.process.finish() == 0
    wait_states(ada)


def test_the_console_offers_the_desktops_but_not_itself(server, ada, install):
    entry = next(install.folder.rglob("mws-console.desktop")).read_text()
    assert shlex.split(re.search("^Exec=(.*)", entry, re.M)[1])[-1] == "--console"
    server.write("mws/offers/wayland-sessions/mws-console.desktop", entry)
    server.start()
    console = Kiosk(ada, "--console")
    console.page("sessions")
    console.tap("Return")  # by name, it would come before Sway
    console.fill(GREEN)
    console.process.stop()
    wait_states(ada, "detached")


def test_a_console_without_mwsd_says_so(server, ada):
    console = Kiosk(ada, "--console", "sway")
    console.page("notice")
    console.press("Escape")
    assert console.process.finish() == 255
    console.log.expect("Your session did not open: no mwsd listens")
