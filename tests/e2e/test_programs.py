"""Real programs, used as a person would: typing, menus, resizing and closing."""

import itertools
import re

import numpy as np

from support.desktop import Rect
from support.events import eventually


def click(window, x, y):
    window.desktop.move(*window.rect.at(x, y))
    window.desktop.click()


def open_menu(window, button, area):
    """Clicks, and waits until most rows of `area`, a part of the window, look different."""
    rect = Rect(*window.rect.at(area.x, area.y), *area.size)
    before = window.desktop.screenshot(rect)
    click(window, *button)
    window.desktop.watch(lambda p: (p != before).any(axis=(1, 2)).mean() > 0.9, "a menu", rect)


def resize(window, width, height):
    """The desktop is black, so the far corner lights up only once the program has filled it."""
    window.resize(width, height)
    window.watch(
        lambda p: p.shape[:2] == (height, width) and np.median(p[-40:, -40:]) > 0, "the new size"
    )


def test_foot(desktop, terminal):
    mwsc = terminal.start("foot", "-o", "resize-by-cells=no", "sh")
    window = desktop.window(app_id="foot")
    resize(window, 901, 603)
    desktop.type(r"printf '\033]2;%s\a' $((6 * 7))" + "\n")
    window.until(name="42")
    window.command("kill")
    window.wait_closed()
    assert mwsc.finish() != 255


def test_kate(desktop, terminal, workstation):
    notes = workstation.host.write("my notes.txt", "")
    mwsc = terminal.start("kate", notes.name)
    window = desktop.window(app_id="org.kde.kate")
    desktop.until(lambda: notes.name in window.node["name"], "the file's name in the title")
    resize(window, 1001, 653)

    desktop.type("Typed, from afar.\n")
    desktop.until(lambda: "*" in window.node["name"], "the mark of a changed file")
    file_menu = Rect(10, 200, 200, 200)
    open_menu(window, (20, 9), file_menu)
    desktop.tap("s")
    eventually(lambda: notes.read_text() == "Typed, from afar.\n", "File, Save")
    desktop.until(lambda: "*" not in window.node["name"], "the mark to go")

    window.command("kill")
    window.wait_closed()
    assert mwsc.finish() == 0


def test_gtk4_demo(desktop, terminal):
    mwsc = terminal.start("gtk4-demo")
    window = desktop.window("GTK Demo")
    resize(window, 1001, 653)

    search_button, menu_button = (90, 22), (930, 22)
    open_menu(window, search_button, Rect(10, 55, 200, 20))
    desktop.type("size groups")
    window.until(name="Size Groups")

    open_menu(window, menu_button, Rect(800, 90, 190, 50))
    click(window, 900, 135)
    about = desktop.window("About GTK Demo")
    about.command("kill")
    about.wait_closed()

    window.command("kill")
    window.wait_closed()
    assert mwsc.finish() == 0


def test_dragging_text_within_kate(desktop, terminal, workstation):
    notes = workstation.host.write("notes.txt", "moved_moved_moved_moved\n" + "stays \n" * 9)
    mwsc = terminal.start(f"WAYLAND_DEBUG=client kate --block {notes.name}")
    window = desktop.window(app_id="org.kde.kate")
    desktop.until(lambda: notes.name in window.node["name"], "the file's name in the title")
    resize(window, 1001, 653)
    first_line = Rect(*window.rect.at(100, 105), 60, 14)
    before = desktop.screenshot(first_line)
    desktop.tap("Shift_L", "End")
    desktop.watch(lambda p: (p != before).any(axis=2).mean() > 0.5, "the selection", first_line)

    desktop.move(*first_line.at(30, 7))
    desktop.button(True)
    places = itertools.cycle([(300, 62), (310, 62)])

    def kate_would_take_it():
        desktop.move(*first_line.at(*next(places)))
        return re.search(r"wl_data_source.\d+\.action\(2\)", mwsc.err.text)

    eventually(kate_would_take_it, "the drag to begin")
    desktop.button(False)
    desktop.until(lambda: "*" in window.node["name"], "the mark of a changed file")
    desktop.tap("Control_L", "s")
    eventually(lambda: "stays moved_moved" in notes.read_text(), "the text in its new place")
