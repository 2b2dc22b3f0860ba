"""A program hides in the tray, and the user gets it back."""

import os
import signal

import pytest

from support.bus import BAR, Bus
from support.desktop import BUTTON_MIDDLE, FLOAT_ALL, Desktop, Rect
from support.events import eventually
from support.processes import descendants
from support.programs import copy_program, write_icon
from support.sessions import detach
from support.tk import patch

COLOUR = (240, 0, 200)
ROW_HEIGHT = 32


@pytest.fixture
def desktop(laptop):
    return Desktop(laptop, config=FLOAT_ALL + BAR)


@pytest.fixture
def bus(desktop):
    return Bus(desktop.host)


def hide(desktop, terminal):
    """Starts the program, closes its window, and returns mwsc."""
    host = terminal.workstation.host
    write_icon(host, ".local/share/icons/hicolor/64x64/apps/hider.png", COLOUR)
    mwsc = terminal.start("python3", copy_program(host, "hider.py"), "hider")
    window = desktop.window("hider")
    window.command("kill")
    window.wait_closed()
    return mwsc


def click_row(window, row):
    window.desktop.move(*window.rect.at(100, row * ROW_HEIGHT + ROW_HEIGHT // 2))
    window.desktop.click()


def test_the_icon_and_its_menu_are_in_the_terminals_tray(desktop, bus, terminal):
    bus.start_tray(desktop)
    mwsc = hide(desktop, terminal)
    desktop.move(*patch(desktop, COLOUR).at(10, 10))
    assert not desktop.nodes()
    desktop.click(BUTTON_MIDDLE)
    desktop.window("hider")

    (icon,) = bus.icons(1)
    menu = eventually(lambda: bus.menu(icon), "the menu")
    assert list(menu) == ["Show", "Quit", "<i>Off</i>?", "Options"]
    assert [entry["enabled"] for entry in menu.values()] == [True, True, False, True]
    mute = menu["Options"]["children"]["Mute"]
    assert (mute["toggle-type"], mute["toggle-state"]) == ("checkmark", 0)
    bus.choose(icon, mute)
    mwsc.out.expect("True")
    eventually(lambda: bus.menu(icon)["Options"]["children"]["Mute"]["toggle-state"], "its tick")
    bus.choose(icon, menu["Quit"])
    assert mwsc.finish() == 0
    bus.icons(0)


def test_a_window_stands_in_where_there_is_no_tray(desktop, terminal):
    mwsc = hide(desktop, terminal)
    tray = desktop.window(app_id="mws-tray")
    tray.place(0, 0)
    tray.watch(lambda p: p[ROW_HEIGHT : 2 * ROW_HEIGHT].min(axis=2).max() > 200, "the menu")
    patch(desktop, COLOUR, 300)
    click_row(tray, 1)
    window = desktop.window("hider")
    window.place(600, 300)
    desktop.watch(lambda p: p.min() > 200, "its window", Rect(650, 400, 20, 20))
    click_row(tray, 2)
    assert mwsc.finish() == 0


def test_the_icon_follows_trays_terminals_and_crashes(desktop, bus, terminal):
    swaybar = bus.start_tray(desktop)
    mwsc = hide(desktop, terminal)
    bus.icons(1)
    detach(mwsc)
    bus.icons(0)
    terminal.start(arguments=["--resume"])
    before = bus.icons(1)

    below = descendants()
    os.kill(next(pid for pid, name in below.items() if name == "mws-desk"), signal.SIGKILL)
    eventually(lambda: bus.icons(1) != before, "the icon's return")

    swaybar.stop()
    stand_in = desktop.window(app_id="mws-tray")
    bus.start_tray(desktop)
    stand_in.wait_closed()
    bus.icons(1)
