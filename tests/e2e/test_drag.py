"""Drag and drop among remote Wayland, remote X11 and local programs."""

import itertools

import numpy as np
import pytest

from support.desktop import Rect
from support.events import eventually

SIZE, ICON_SIZE = (300, 200), (60, 50)
FROM, TO, ICON = 0, 1, 2
COPY, MOVE = 1, 2
TEXT = "naïve words"
KATE_SELECTION = 148, 202, 239


def show(desktop, puppet, surface, x):
    puppet.open(surface, f"window {surface}", SIZE)
    window = desktop.window(f"window {surface}")
    window.place(x, 100)
    window.expect_pixels(puppet.picture(SIZE))


def begin(desktop, puppet, kind="text/plain", text=TEXT):
    """Returns once the desktop carries the drag, which its icon shows."""
    desktop.move(150, 150)
    desktop.button(True)
    puppet.expect("button 272 1")
    puppet.do("drag", FROM, ICON, kind, text)
    puppet.paint(ICON, ICON_SIZE, "noise")
    beyond_the_cursor = puppet.picture(ICON_SIZE, "noise")[30:, 30:]
    desktop.expect_pixels(beyond_the_cursor, Rect(180, 180, 30, 20))


def hover(desktop, target):
    desktop.move(540, 130)
    desktop.move(550, 160)
    target.expect(f"drag-enter {TO}")
    target.expect("drag-motion 50 60")
    target.do("commit", TO)  # a round trip, behind its answer


@pytest.fixture
def pair(request, desktop, terminal):
    """The puppets whose windows a drag goes from and to."""
    ends, options = request.param if isinstance(request.param, tuple) else (request.param, None)
    made = {}
    for end in ends.split():
        if end not in made:
            made[end] = desktop.puppet() if end == "local" else terminal.puppet(options=options)
    source, target = (made[end] for end in ends.split())
    show(desktop, source, FROM, 100)
    show(desktop, target, TO, 500)
    return source, target


WAYS = ["remote local", "local remote", "remote remote", "remote other"]


@pytest.mark.parametrize("action", [COPY, MOVE])
@pytest.mark.parametrize(
    "pair", [*WAYS, ("remote remote", {"Clipboard": "no"})], indirect=True, ids=str
)
def test_a_drop_arrives(desktop, pair, action):
    source, target = pair
    target.do("accept", "text/plain", action)
    begin(desktop, source)
    hover(desktop, target)
    source.events.position = 0
    source.expect(f"drag-action {action}")
    assert "drag-sent" not in source.events.items
    desktop.button(False)
    target.expect("drop")
    eventually(lambda: "drag-sent" in source.events.items, "the data")
    target.do("read")
    target.expect(rf"pasted \[{TEXT}\]")
    target.do("finish")
    source.expect(f"drag-finished {action}")

    desktop.move(160, 160)
    desktop.click()
    source.expect("button 272 0")


@pytest.mark.parametrize("pair", WAYS, indirect=True)
def test_a_drop_that_nobody_takes_is_cancelled(desktop, pair):
    source, target = pair
    begin(desktop, source)
    hover(desktop, target)
    desktop.button(False)
    source.expect("drag-cancelled")
    eventually(lambda: "drag-leave" in target.events.items, "the drag to leave")
    assert "drop" not in target.events.items


@pytest.mark.parametrize(
    "pair",
    [("remote local", {"Clipboard": "in"}), ("local remote", {"Clipboard": "out"})],
    indirect=True,
    ids=str,
)
def test_the_clipboard_option_holds_for_drags(desktop, pair):
    source, target = pair
    target.do("accept", "text/plain", COPY)
    begin(desktop, source)
    desktop.move(550, 160)
    desktop.button(False)
    source.expect("drag-cancelled|drag-dropped")
    if "drag-dropped" in source.events.items:
        target.expect("drop")
        target.do("read")
        target.expect(r"pasted \[\]")
    assert "drag-sent" not in source.events.items


@pytest.mark.parametrize("pair", ["remote local", "local remote"], indirect=True)
def test_a_drag_ends_with_the_terminal(desktop, pair):
    source, target = pair
    target.do("accept", "text/plain", COPY)
    begin(desktop, source)
    hover(desktop, target)
    remote = source if source.process.name == "mwsc" else target
    remote.process.terminate()
    remote.expect("drag-cancelled" if remote is source else "drag-leave")


def test_a_file_name_goes_from_a_wayland_program_to_an_x11_one(desktop, terminal, workstation):
    notes = workstation.host.write("dropped.txt", "text\n")
    kate = "QT_QPA_PLATFORM=xcb kate --block --new /dev/null"
    source = terminal.puppet(beside=kate)
    window = desktop.window(app_id="kate")
    window.place(450, 100)
    show(desktop, source, FROM, 100)
    begin(desktop, source, "text/uri-list", notes.as_uri())
    places = itertools.cycle([(700, 400), (710, 410)])

    def kate_would_take_it():
        desktop.move(*next(places))
        return any(f"drag-action {action}" in source.events.items for action in (COPY, MOVE))

    eventually(kate_would_take_it, "Kate's answer")
    desktop.button(False)
    desktop.until(lambda: notes.name in window.node["name"], "the file's name in the title")


def test_escape_cancels_a_drag(desktop, terminal, relay):
    # Once a desktop carries the drag, Escape is its own affair, and sway ignores it.
    puppet = terminal.puppet(via=relay)
    show(desktop, puppet, FROM, 100)
    desktop.move(150, 150)
    desktop.button(True)
    puppet.expect("button 272 1")
    relay.filter = lambda packet: [packet.data] * (packet.direction == "up")
    puppet.do("drag", FROM, ICON, "text/plain", TEXT)
    desktop.tap("Escape")
    puppet.expect("drag-cancelled")


def test_a_drag_without_a_source_leaves_the_session_whole(desktop, terminal):
    puppet = terminal.puppet(beside="xterm -T beside")
    desktop.window("beside")
    show(desktop, puppet, FROM, 100)
    desktop.move(150, 150)
    desktop.button(True)
    puppet.expect("button 272 1")
    puppet.do("drag-nothing", FROM)
    desktop.button(False)
    puppet.expect("button 272 0")


@pytest.mark.parametrize("where", ["local", "remote"])
def test_text_goes_from_an_x11_program_to_a_wayland_one(desktop, terminal, workstation, where):
    notes = workstation.host.write("notes.txt", "dragged_" * 4)
    remote = terminal.puppet(beside=f"QT_QPA_PLATFORM=xcb kate --block --new {notes}")
    target = remote if where == "remote" else desktop.puppet()
    target.do("accept", "text/plain", COPY)
    window = desktop.window(app_id="kate")
    desktop.until(lambda: notes.name in window.node["name"], "the file's name in the title")
    show(desktop, target, TO, 10)
    window.place(400, 100)
    window.command("focus")
    window.watch(lambda pixels: pixels[-9, -9].any(), "Kate in its new place")
    desktop.tap("Control_L", "a")

    def find_selected(pixels):
        """Where the text is depends on the styles that are installed."""
        return np.nonzero((pixels == KATE_SELECTION).all(axis=2).sum(axis=1) > 100)[0]

    rows = find_selected(window.watch(lambda p: find_selected(p).size, "the selection"))
    text = Rect(*window.rect.at(100, rows[0]), 60, 14)

    desktop.move(*text.at(30, 7))
    desktop.button(True)
    places = itertools.chain([text.at(60, 50)], itertools.cycle([(100, 200), (110, 210)]))

    def has_arrived():
        desktop.move(*next(places))
        return f"drag-enter {TO}" in target.events.items

    eventually(has_arrived, "the drag")
    target.do("commit", TO)  # a round trip, or the release may overtake its acceptance
    desktop.button(False)
    target.expect("drop")
    target.do("read")
    target.expect(r"pasted \[(dragged_){4}\]")
