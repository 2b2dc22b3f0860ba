"""Real programs, used as a person would: typing, menus, resizing and closing."""

import itertools
import re

import pytest

from support.desktop import BUTTON_RIGHT, Rect
from support.events import eventually
from support.programs import click, close, find_dialog, open_menu, resize


def test_foot(desktop, terminal):
    mwsc = terminal.start("foot", "-o", "resize-by-cells=no", "sh")
    window = desktop.window(app_id="foot")
    resize(window, 901, 603)
    desktop.type(r"printf '\033]2;%s\a' $((6 * 7))" + "\n")
    window.until(name="42")
    close(window)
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

    desktop.tap("Control_L", "Shift_L", "s")
    dialog = find_dialog(window)
    desktop.tap("Control_L", "a")
    desktop.type("a copy.txt\n")
    dialog.wait_closed()
    copy = notes.with_name("a copy.txt")
    eventually(lambda: copy.exists() and copy.read_text() == notes.read_text(), "Save As")

    close(window)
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
    close(about)

    close(window)
    assert mwsc.finish() == 0


def test_gtk3_demo(desktop, terminal):
    mwsc = terminal.start("gtk3-demo-application")
    window = desktop.window("Application Class")
    window.place(300, 200)
    window.watch(lambda p: p[85:95, 50:150].min() == 255, "its text view")

    click(window, 100, 90)
    desktop.type("Typed, from afar.")
    desktop.tap("Shift_L", "Home")
    eventually(
        lambda: desktop.host.run("wl-paste", "-pn").stdout == "Typed, from afar.", "the selection"
    )

    # Help is at the window's edge, and its menu reaches past that.
    width = window.rect.width
    open_menu(window, (width - 25, 12), Rect(width + 6, 30, 20, 16))
    desktop.tap("Down")
    desktop.tap("Return")
    about = find_dialog(window)
    assert "About" in about.node["name"]
    close(about)

    close(window)
    assert mwsc.finish() == 0


def test_xterms_menu(desktop, terminal):
    mwsc = terminal.start("xterm", "-geometry", "80x10", "-e", "cat")
    window = desktop.window(app_id="XTerm")
    window.place(300, 0)
    below = Rect(300, window.rect.height, 400, desktop.screen.height - window.rect.height)
    desktop.press("Control_L")
    desktop.move(*window.rect.at(200, 20))
    desktop.button(True)
    pixels = desktop.watch(lambda p: p[100].any(), "the menu", below)
    last_row = below.y + int(pixels.any(axis=(1, 2)).nonzero()[0].max())
    desktop.move(500, last_row - 8)
    desktop.button(False)
    desktop.release("Control_L")
    window.wait_closed()
    assert mwsc.finish() != 255


@pytest.mark.slow
def test_dolphin(desktop, terminal, workstation):
    folder = workstation.host.make_folder(workstation.host.home / "Papers")
    mwsc = terminal.start("dolphin", folder)
    window = desktop.window("Papers \N{EM DASH} Dolphin")
    resize(window, 1001, 653)

    open_menu(window, (600, 300), Rect(620, 305, 150, 50), BUTTON_RIGHT)
    for key in ("Down", "Right", "Return"):  # Create New, Folder
        desktop.tap(key)
    dialog = find_dialog(window)
    desktop.type("From afar\n")
    dialog.wait_closed()
    eventually((folder / "From afar").is_dir, "the new folder")

    close(window)
    assert mwsc.finish() == 0


@pytest.mark.slow
def test_firefox(desktop, terminal, workstation):
    host = workstation.host
    form = '<title>form</title><input autofocus oninput="document.title = this.value">'
    quiet = ["datareporting.policy.dataSubmissionEnabled", "browser.aboutwelcome.enabled"]
    host.write("profile/user.js", "".join(f'user_pref("{key}", false);\n' for key in quiet))
    offline = ["unshare", "--map-current-user", "--net"]
    page = host.write("form.html", form)
    mwsc = terminal.start(*offline, "firefox-esr", "--profile", "profile", page)
    window = desktop.window("form \N{EM DASH} Mozilla Firefox")
    resize(window, 1001, 653)

    click(window, 60, 104)
    desktop.type("From afar")
    window.until(name="From afar \N{EM DASH} Mozilla Firefox")

    open_menu(window, (978, 63), Rect(650, 200, 100, 200))
    desktop.tap("Escape")
    desktop.tap("Control_L", "o")
    close(find_dialog(window))

    close(window)
    assert mwsc.finish() == 0


def test_dragging_text_within_kate(desktop, terminal, workstation):
    notes = workstation.host.write("notes.txt", "moved_moved_moved_moved\n" + "stays \n" * 9)
    mwsc = terminal.start(f"WAYLAND_DEBUG=client kate --block {notes.name}")
    window = desktop.window(app_id="org.kde.kate")
    desktop.until(lambda: notes.name in window.node["name"], "the file's name in the title")
    resize(window, 1001, 653)
    desktop.tap("Shift_L", "End")
    # Where the text starts depends on the styles that are installed.
    top = Rect(*window.rect.at(100, 100), 60, 60)

    def selected_rows(pixels):
        return (pixels[..., 2].astype(int) - pixels[..., 0] > 40).mean(axis=1) > 0.5

    pixels = desktop.watch(lambda p: selected_rows(p).sum() >= 10, "the selection", top)
    first_line = Rect(*top.at(0, int(selected_rows(pixels).argmax())), 60, 14)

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
