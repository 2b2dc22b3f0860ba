"""A session's notifications, on the terminal's desktop."""

import subprocess

import pytest

from support.bus import NOTICE_COLOUR, NOTIFICATIONS
from support.events import eventually
from support.processes import descendants
from support.programs import write_icon
from support.sessions import detach
from support.tk import patch

NOTIFY = f"busctl --user call {NOTIFICATIONS} /org/freedesktop/Notifications {NOTIFICATIONS} Notify"


def test_a_notification_outlasts_its_command_and_has_its_picture(
    desktop, bus, terminal, workstation
):
    icon = write_icon(workstation.host, "an icon.png", (250, 40, 0), (200, 100))
    terminal.run("notify-send", "-a", "make", "-u", "critical", "-i", icon, "Built", "one\ntwo")
    (shown,) = bus.notifications(1)
    assert (shown["app-name"], shown["urgency"]) == ("make on 127.0.0.1", 2)
    assert (shown["summary"], shown["body"]) == ("Built", "one\ntwo")
    box = patch(desktop, (250, 40, 0))
    assert box.width == pytest.approx(2 * box.height, abs=2)


def test_markup_and_control_characters_stay_text(bus, terminal):
    terminal.run("notify-send", "<b>a</b>\x1b[2J\u202e", '<a href="x">R&D</a>\x07')
    (shown,) = bus.notifications(1)
    assert shown["summary"] == "<b>a</b>?[2J?"
    assert shown["body"] == '&lt;a href="x"&gt;R&amp;D&lt;/a&gt;?'


def test_a_click_and_a_button_reach_the_program(desktop, bus, terminal):
    mwsc = terminal.start("notify-send -A default=Show first; notify-send -A y=Yes -A n=No second")
    desktop.move(*patch(desktop, NOTICE_COLOUR).at(100, 10))
    desktop.click()
    mwsc.out.expect("^default$")
    eventually(lambda: bus.notifications(1)[0]["summary"] == "second", "the second")
    key = next(k for k, label in bus.notifications(1)[0]["actions"].items() if label == "No")
    bus.host.run("makoctl", "invoke", key, check=True)
    mwsc.out.expect("^n$")
    assert mwsc.finish() == 0
    bus.notifications(0)


def test_a_program_replaces_its_notification_and_hears_it_dismissed(bus, terminal):
    script = 'id=$(notify-send -p half); read -r _; notify-send -w -r "$id" done'
    mwsc = terminal.start(script, stdin=subprocess.PIPE)
    (first,) = bus.notifications(1)
    mwsc.stdin.close()
    eventually(lambda: bus.notifications(1)[0]["summary"] == "done", "the replacement")
    assert bus.notifications(1)[0]["id"] == first["id"]
    bus.host.run("makoctl", "dismiss", check=True)
    assert mwsc.finish() == 0


def test_what_came_while_detached_is_shown_on_resuming(bus, terminal, workstation):
    home = workstation.host.home
    script = "mkfifo go; notify-send -A y=Yes asked & cat go; notify-send missed; touch sent; wait"
    mwsc = terminal.start(script)
    bus.notifications(1)
    detach(mwsc)
    bus.notifications(0)
    (home / "go").write_text("")
    eventually((home / "sent").exists, "the notification")
    terminal.start(arguments=["--resume"])
    assert [each["summary"] for each in bus.notifications(2)] == ["asked", "missed"]


def test_a_flood_is_refused_and_the_oldest_are_closed(bus, terminal):
    flood = f"for i in $(seq 500); do {NOTIFY} 'susssasa{{sv}}i' a 0 '' $i '' 0 0 0 || break; done"
    mwsc = terminal.start(f"{flood} >/dev/null; echo $i; cat", stdin=subprocess.PIPE)
    mwsc.err.expect("too many notifications: the limit is 10 a second")
    refused = int(mwsc.out.expect(r"\d+")[0])
    wanted = list(range(refused - 32, refused))
    eventually(lambda: [int(n["summary"]) for n in bus.notifications(32)] == wanted, "the newest")


def test_without_a_service_they_are_printed(terminal):
    done = terminal.run("notify-send", "Built\x1b[2J", "in\n3 s")
    assert done.returncode == 0
    assert done.stderr.endswith("mwsc: 127.0.0.1: Built?[2J: in 3 s\n")


def test_nothing_runs_until_a_program_uses_the_bus(terminal, workstation):
    mwsc = terminal.start("echo up; read -r _; notify-send hello; sleep 1d", stdin=subprocess.PIPE)
    mwsc.out.expect("up")
    helpers = {"dbus-daemon", "mws-desk"}
    assert not helpers & set(descendants(workstation.daemon.pid).values())
    mwsc.stdin.close()
    mwsc.err.expect("hello")
    assert helpers <= set(descendants(workstation.daemon.pid).values())
