"""xdg-desktop-portal inside a session, and links that open at the terminal."""

import subprocess
import time

import pytest

from support.bus import NOTICE_COLOUR, Bus
from support.events import eventually
from support.programs import copy_program
from support.tk import patch

PORTAL = "org.freedesktop.portal.Desktop"
SCHEME = (
    f"busctl --user call {PORTAL} /org/freedesktop/portal/desktop "
    "org.freedesktop.portal.Settings ReadOne ss org.freedesktop.appearance color-scheme"
)
DBUS_TIMEOUT = 25


def test_a_gtk_programs_file_chooser_opens_in_its_session(desktop, terminal, workstation):
    host = workstation.host
    # The console's choice, which would hang: its back end never takes its name.
    host.write(".config/xdg-desktop-portal/portals.conf", "[preferred]\ndefault=console\n")
    host.write(
        ".local/share/xdg-desktop-portal/portals/console.portal",
        "[portal]\nDBusName=a.Console\nInterfaces=org.freedesktop.impl.portal.FileChooser\n",
    )
    host.write(
        ".local/share/dbus-1/services/a.Console.service",
        "[D-BUS Service]\nName=a.Console\nExec=/bin/true\n",
    )
    wanted = host.write("folder/wanted.txt", "")
    started = time.monotonic()
    mwsc = terminal.start(f"GDK_DEBUG=portals python3 {copy_program(host, 'chooser.py')} {wanted}")
    dialog = desktop.window("Pick one", app_id="xdg-desktop-portal-gtk")
    assert time.monotonic() - started < DBUS_TIMEOUT
    dialog.command("focus")
    eventually(lambda: desktop.tap("Alt_L", "o") or mwsc.out.items, "the choice")
    assert mwsc.out.items == [str(wanted)]
    assert mwsc.finish() == 0


def test_programs_follow_the_terminals_dark_preference(desktop, terminal):
    def prefer(scheme):
        key = ("org.gnome.desktop.interface", "color-scheme")
        desktop.host.run("gsettings", "set", *key, f"prefer-{scheme}", check=True)

    def expect(number):
        def ask():
            mwsc.stdin.write(b"\n")
            mwsc.stdin.flush()
            return mwsc.out.expect(r"v u (\d)")[1] == str(number)

        eventually(ask, f"colour scheme {number}")

    Bus(desktop.host)
    prefer("dark")
    watch = f"gdbus monitor --session --dest {PORTAL} >&2"
    mwsc = terminal.start(f"{watch} & while read -r _; do {SCHEME}; done", stdin=subprocess.PIPE)
    expect(1)
    prefer("light")
    mwsc.err.expect("SettingChanged.*'color-scheme', <uint32 2>")
    expect(2)


def install_browser(host):
    """Makes a default browser and mail program, and returns a function that lists its links."""
    log = host.write("links", "")
    program = host.write("browser", f'#!/bin/sh\nprintf "%s\\n" "$*" >>{log}\n', mode=0o700)
    entry = f"[Desktop Entry]\nType=Application\nName=b\nExec={program} %u\n"
    host.write(".local/share/applications/browser.desktop", entry)
    schemes = ("http", "https", "mailto", "ftp")
    lines = "".join(f"x-scheme-handler/{scheme}=browser.desktop\n" for scheme in schemes)
    host.write(".config/mimeapps.list", f"[Default Applications]\n{lines}")

    def opened(count):
        eventually(lambda: log.read_text().count("\n") >= count, f"{count} links")
        return log.read_text().splitlines()

    return opened


@pytest.fixture
def browsers(desktop, workstation):
    return install_browser(desktop.host), install_browser(workstation.host)


@pytest.mark.parametrize("opener", ["xdg-open", "gio open", "$BROWSER"])
def test_an_allowed_link_opens_at_the_terminal(terminal, browsers, opener):
    here, there = browsers
    link = "https://example.org/a?b=$(id)&c;d"
    terminal.start(f"{opener} '{link}'; sleep 1d", options={"OpenLinks": "yes"})
    assert here(1) == [link]
    assert there(0) == []


def test_other_links_stay_in_the_session(terminal, browsers):
    here, there = browsers
    stay = [
        "ftp://example.org/",
        "http://localhost:8888/",
        "mailto:a@example.org?attach=/etc/hosts",
    ]
    script = "".join(f"$BROWSER '{link}'; " for link in [*stay, "mailto:é@example.org?body=`a b`"])
    terminal.start(f"{script} sleep 1d", options={"OpenLinks": "yes"})
    assert there(3) == stay
    assert here(1) == ["mailto:%C3%A9@example.org?body=%60a%20b%60"]


def test_by_default_no_link_leaves_the_session(terminal, browsers):
    here, there = browsers
    direct = "busctl --user call mws.Desk /mws/Desk mws.Desk OpenLink s https://example.org/"
    mwsc = terminal.start(f"xdg-open https://example.org/; {direct}")
    mwsc.err.expect("no terminal that opens links is attached")
    assert there(1) == ["https://example.org/"]
    assert here(0) == []


def test_the_user_may_be_asked_first(desktop, terminal, browsers):
    here, _ = browsers
    bus = Bus(desktop.host)
    bus.start_notifier()
    script = (
        "xdg-open https://example.org/no; read -r _; xdg-open https://example.org/yes; sleep 1d"
    )
    mwsc = terminal.start(script, options={"OpenLinks": "ask"}, stdin=subprocess.PIPE)
    assert bus.notifications(1)[0]["body"] == "https://example.org/no"
    desktop.host.run("makoctl", "dismiss", check=True)
    desktop.watch(lambda p: not (p == NOTICE_COLOUR).all(axis=2).any(), "no question")
    mwsc.stdin.close()
    desktop.move(*patch(desktop, NOTICE_COLOUR).at(100, 10))
    desktop.click()
    assert here(1) == ["https://example.org/yes"]
