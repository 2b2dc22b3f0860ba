"""On a desktop that draws no frames, as GNOME's does not, X11 programs get one from libdecor."""

import pytest

from support.desktop import Rect
from support.events import eventually
from support.tk import BLUE, MENUS, RED, patch, wish

pytestmark = pytest.mark.slow

WIDTH = 1000
SHAPE_WAIT = 6


@pytest.fixture
def weston(desktop, laptop):
    """A window on the desktop, which is the display from now on."""
    config = laptop.write("weston.ini", "[shell]\npanel-position=none\nstartup-animation=none\n")
    laptop.start(
        *["weston", "--backend=wayland", "--renderer=pixman", f"--width={WIDTH}"],
        *[f"--config={config}", "--socket=weston", "--height=600", "--idle-time=0"],
    )
    desktop.window(focused=True)
    eventually((laptop.runtime / "weston").exists, "Weston's socket")
    laptop.env["WAYLAND_DISPLAY"] = "weston"


def blue_box(desktop, test):
    return eventually(lambda: test(box := patch(desktop, BLUE)) and box, "the window's size")


def test_the_frame_maximises_and_closes_and_menus_stay_in_place(
    desktop, weston, terminal, workstation
):
    mwsc = wish(terminal, workstation, MENUS)
    window = blue_box(desktop, lambda box: box.size == (300, 200))
    desktop.move(*window.at(40, 30))
    desktop.click()
    mwsc.out.expect("^click 40 30$")
    assert patch(desktop, RED)[:2] == window.at(60, 30)
    desktop.tap("Escape")
    desktop.watch(lambda pixels: not (pixels == RED).all(axis=2).any(), "the menu's end")

    desktop.move(*window.at(60, -12))
    desktop.click()
    desktop.click()
    window = blue_box(desktop, lambda box: box.width == WIDTH)
    desktop.move(*window.at(WIDTH - 12, -12))
    desktop.click()
    assert mwsc.finish() == 0


def test_a_named_cursor_is_animated_where_the_desktop_has_no_shapes(desktop, weston, terminal):
    puppet = terminal.puppet(env={"XCURSOR_THEME": "Adwaita"})
    puppet.open(0, "busy", (100, 100), "flat", 0x00FF00, before=["fullscreen 0 1"])
    desktop.watch(lambda pixels: (pixels[400, 640] == (0, 255, 0)).all(), "the window")
    desktop.move(640, 400)
    desktop.move(641, 400)
    puppet.expect("enter 0 .*")
    puppet.do("shape", SHAPE_WAIT)
    around, seen = Rect(620, 380, 40, 40), set()
    for _ in range(8):
        frame = desktop.watch(lambda p: p.tobytes() not in seen, "a frame", around, cursor=True)
        seen.add(frame.tobytes())
