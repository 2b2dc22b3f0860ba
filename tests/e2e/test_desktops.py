"""Whole desktops, each in one window."""

import contextlib
import os
import shutil

import numpy as np
import pytest

from support.events import TIMEOUT, eventually
from support.programs import click, resize, write_icon
from support.sessions import wait_states
from support.tk import patch

ICON, BACKGROUND = (250, 0, 200), (0, 255, 0)
# A terminal that keeps what is typed, and runs what the test orders.
ZEBRA = """#!/bin/sh
cd; mkfifo orders
while read -r order; do eval "$order"; done <>orders &
exec foot -o colors.background={:02x}{:02x}{:02x} sh -c 'stty raw -echo; exec cat >typed'
""".format(*BACKGROUND)


class Inside:
    """Installs the program Zebra, and works it once it runs."""

    def __init__(self, desktop, host):
        self.desktop, self.home = desktop, host.home
        program = host.write("zebra", ZEBRA, mode=0o700)
        icon = write_icon(host, "zebra.png", ICON)
        entry = f"[Desktop Entry]\nType=Application\nName=Zebra\nExec={program}\nIcon={icon}\n"
        host.write(".local/share/applications/zebra.desktop", entry)
        host.write(".config/sway/config", f"exec {program}\ndefault_border none\n")
        started = f"[Desktop Entry]\nType=Application\nName=a\nExec=touch {host.home}/started\n"
        host.write(".config/autostart/started.desktop", started)
        desktop.keymap("de")

    def launch(self):
        """From a launcher that is open."""
        desktop = self.desktop

        def search():
            # It shows before it takes keys.
            desktop.type("z")
            desktop.tap("Control_L", "a")
            desktop.type("zebra")
            with contextlib.suppress(TimeoutError):
                return eventually(lambda: (desktop.screenshot() == ICON).all(axis=2).any(), "", 3)

        eventually(search, "Zebra in the launcher")
        desktop.tap("Return")

    def wait(self):
        eventually((self.home / "typed").exists, "Zebra")
        patch(self.desktop, BACKGROUND, 50_000)

    def order(self, line):
        (self.home / "orders").write_text(line + "\n")

    def until_typed(self, action, text):
        """Repeats the action, since a desktop takes a moment to load a keymap or see an offer."""
        typed = self.home / "typed"

        def attempt():
            before = typed.stat().st_size
            action()
            self.desktop.tap("Tab")
            eventually(lambda: b"\t" in typed.read_bytes()[before:], "the keys")
            return typed.read_bytes()[before:] == f"{text}\t".encode()

        eventually(attempt, f"{text!r} in Zebra")

    def check_typing(self, text):
        self.until_typed(lambda: self.desktop.type(text), text)


def work_and_resume(inside, terminal, mwsc):
    """Returns the new mwsc."""
    desktop = inside.desktop
    window = desktop.window()
    inside.wait()
    inside.check_typing("zy@ü")
    desktop.keymap("us,fr", "grp:caps_toggle")
    inside.check_typing("zy@qa")
    desktop.tap("ISO_Next_Group")
    inside.check_typing("zy@qaé")

    desktop.host.start("wl-copy", "--foreground", "from outside")
    inside.until_typed(lambda: desktop.tap("Control_L", "Shift_L", "v"), "from outside")
    inside.order("wl-copy from inside")
    eventually(lambda: desktop.host.run("wl-paste").stdout == "from inside\n", "the copy")

    resize(window, 1240, 780)
    desktop.park_pointer()
    shown = [window.screenshot()]

    def is_still():
        shown.append(window.screenshot())
        return len(shown) > 20 and np.array_equal(shown.pop(0), shown[-1])

    eventually(is_still, "the desktop to rest")
    window.command("kill")
    assert mwsc.finish() == 0
    wait_states(terminal.workstation.host, "detached")

    desktop.keymap("de")
    mwsc = terminal.start(arguments=["--resume"])
    # But for its clock.
    desktop.window().watch(
        lambda p: p.shape == shown[-1].shape and (p == shown[-1]).all(axis=2).mean() > 0.99,
        "the same desktop",
    )
    inside.check_typing("zy@ü")
    return mwsc


def test_sway(desktop, terminal, workstation):
    inside = Inside(desktop, workstation.host)
    mwsc = work_and_resume(inside, terminal, terminal.start("sway"))
    inside.order("swaymsg exit")
    assert mwsc.finish() == 0
    wait_states(workstation.host)


def launch_from_plasma(inside):
    desktop = inside.desktop
    eventually((inside.home / "started").exists, "Plasma", 4 * TIMEOUT)
    window = desktop.window()

    def has_panel(pixels):
        return pixels[-45:-10, 15:50].min(axis=2).max() > 200 and pixels[:100, :100].mean() > 20

    before = window.watch(has_panel, "the launcher's button")
    desktop.move(*window.rect.at(100, 100))  # KWin takes no position from the pointer's entry
    click(window, 32, window.rect.height - 28)
    window.watch(
        lambda p: (p != before)[-400:-100, 50:500].any(axis=2).mean() > 0.9, "the launcher"
    )
    inside.launch()


@pytest.mark.slow
def test_plasma(desktop, terminal, workstation):
    inside = Inside(desktop, workstation.host)
    mwsc = terminal.start("startplasma-wayland")
    launch_from_plasma(inside)
    mwsc = work_and_resume(inside, terminal, mwsc)
    inside.order("busctl --user call org.kde.Shutdown /Shutdown org.kde.Shutdown logout")
    assert mwsc.finish() == 0


@pytest.mark.slow
def test_plasma_from_the_greeter(desktop, terminal, workstation):
    inside = Inside(desktop, workstation.host)
    offers = workstation.host.make_folder(inside.home / "offers/wayland-sessions")
    shutil.copy("/usr/share/wayland-sessions/plasma.desktop", offers)
    workstation.daemon.stop()
    workstation.start(GreeterFolders=offers.parent)
    terminal.start()
    host_name = os.uname().nodename.partition(".")[0]
    desktop.window(f"Sessions \N{EN DASH} {host_name}", focused=True)
    desktop.type("plasma\n")
    launch_from_plasma(inside)
    inside.wait()
    inside.check_typing("zy@ü")


@pytest.mark.slow
def test_gnome(desktop, terminal, workstation):
    inside = Inside(desktop, workstation.host)
    mwsc = terminal.start("gnome-shell")
    mwsc.err.expect("GNOME Shell started")
    inside.launch()
    mwsc = work_and_resume(inside, terminal, mwsc)
    manager = "org.gnome.SessionManager"
    inside.order(f"busctl --user call {manager} /org/gnome/SessionManager {manager} Logout u 0")
    assert mwsc.finish() == 0


@pytest.mark.slow
def test_a_menu_opens_by_key_on_a_gnome_terminal(desktop, terminal, workstation):
    """The terminal is a second mwsc, inside GNOME, and both keys are up before the menu comes."""
    inside = Inside(desktop, workstation.host)
    terminal.start("gnome-shell").err.expect("GNOME Shell started")
    inside.launch()
    inside.wait()
    inside.order("echo $XDG_RUNTIME_DIR/$WAYLAND_DISPLAY >part; mv part display")
    eventually((inside.home / "display").exists, "GNOME's display")
    display = (inside.home / "display").read_text().strip()
    debugging = {"WAYLAND_DISPLAY": display, "WAYLAND_DEBUG": "client"}
    mwsc = terminal.start("gtk3-demo-application", env=debugging)
    mwsc.err.expect(r"wl_keyboard#\d+\.enter")
    desktop.tap("Alt_L", "p")
    assert mwsc.err.expect(r"xdg_popup#\d+\.(configure|popup_done)")[1] == "configure"
