"""Several monitors, of any scale, that come and go."""

import time

import numpy as np
import pytest

from support.desktop import Desktop
from support.events import eventually
from support.sessions import detach
from support.workstation import Terminal

SIZE, MARGIN = (320, 200), 20


def draw_at(puppet, scale, size=SIZE):
    """As a toolkit does: with the monitor's own pixels. Returns them; noise shows any blur."""
    pixels = tuple(round(side * scale) for side in size)
    puppet.paint(0, pixels, "noise")
    puppet.do("viewport", 0, 0, 0, *pixels, *size)
    puppet.do("commit", 0)
    return puppet.picture(pixels, "noise")


def expect_somewhere(desktop, wanted):
    def holds(pixels):
        height, width = wanted.shape[:2]
        corners = np.argwhere((pixels == wanted[0, 0]).all(axis=2))
        return any(
            np.array_equal(pixels[y : y + height, x : x + width], wanted) for y, x in corners
        )

    desktop.watch(holds, "the exact picture")


@pytest.mark.parametrize("scale", [1.25, 1.5, 2])
def test_a_window_with_a_shadow_is_sharp_and_takes_clicks_at_its_corners(laptop, terminal, scale):
    desktop = Desktop(laptop, (1200, 900))
    desktop.set_scale(scale)
    puppet = terminal.puppet()
    puppet.open(0, "sharp", SIZE, before=["watch-scale 0", "ignore-sizes 0"])
    puppet.expect(f"scale 0 {scale}")
    whole = tuple(side + 2 * MARGIN for side in SIZE)
    puppet.do("geometry", 0, MARGIN, MARGIN, *SIZE)
    wanted = draw_at(puppet, scale, whole)
    window = desktop.window("sharp")
    window.place(100, 100)
    edge = round(MARGIN * scale)
    expect_somewhere(desktop, wanted[edge:-edge, edge:-edge])

    for x, y in [(0, 0), (SIZE[0] - 1, 0), (0, SIZE[1] - 1), (SIZE[0] - 1, SIZE[1] - 1)]:
        desktop.move(100 + x, 100 + y)
        found = puppet.expect(r"(?:enter 0|motion) (\S+) (\S+)").groups()
        assert list(map(float, found)) == pytest.approx([MARGIN + x, MARGIN + y], abs=1)
        desktop.click()
        puppet.expect("button 272 0")


def test_each_window_has_its_monitors_scale_as_monitors_come_and_go(desktop, terminal):
    puppet = terminal.puppet()
    puppet.do("watch-monitors")
    puppet.expect("monitor 1280 800 60")
    for surface, title in enumerate(["goes", "stays"]):
        puppet.open(surface, title, SIZE, before=[f"watch-scale {surface}"])
    window = desktop.window("goes")
    desktop.window("stays")

    name, second = desktop.plug((1500, 900), 1.5)
    puppet.expect("monitor 1500 900 75")
    window.place(*second.at(100, 100))
    puppet.expect("scale 0 1.5")
    desktop.command(f"output {name} scale 2")
    puppet.expect("scale 0 2")
    desktop.command(f"output {name} unplug")
    window.command("move workspace 1")
    puppet.expect("scale 0 1")
    assert "monitor-gone" in puppet.events.items or puppet.expect("monitor-gone")
    assert [e for e in puppet.events.items if e.startswith("scale 1")] == ["scale 1 1"]


def test_a_menu_on_a_second_monitor_is_whole_and_beside_its_parent(desktop, terminal):
    _, second = desktop.plug((1600, 1200), 2)
    puppet = terminal.puppet()
    puppet.open(0, "parent", SIZE)
    desktop.window("parent").place(*second.at(second.width - SIZE[0], second.height - SIZE[1]))
    puppet.do("watch-scale", 1)
    puppet.popup(1, 0, (300, 180), (100, 80))
    puppet.expect("placed 1 201 101 100 80")
    assert "scale 1 2" in puppet.events.items or puppet.expect("scale 1 2")

    def is_under_the_pointer():
        desktop.move_anywhere(*second.at(second.width - 50, second.height - 50))
        return "enter 1 69 49" in puppet.events.items

    eventually(is_under_the_pointer, "the menu")


def test_x11_has_one_screen_at_the_sharpest_scale(desktop, terminal):
    desktop.plug((1000, 1800), 2)
    shown = terminal.run("xdpyinfo; xprop -root RESOURCE_MANAGER", check=True).stdout
    assert "2560x1800 pixels" in shown
    assert r"Xft.dpi:\t192" in shown


def test_a_program_that_never_repaints_resumes_at_another_scale(
    sandbox, desktop, terminal, workstation
):
    desktop.plug((800, 600))
    puppet = terminal.puppet()
    puppet.do("watch-monitors")
    puppet.open(0, "still", SIZE, before=["watch-scale 0", "ignore-sizes 0"])
    desktop.window("still")
    detach(puppet.process)

    other = Terminal(sandbox.host("other"), workstation)
    workstation.admit(other)
    screen = Desktop(other.host, (1600, 1000))
    screen.set_scale(2)
    other.start(arguments=["--resume"])
    assert screen.window("still").rect.size == SIZE
    expect_somewhere(screen, puppet.picture(SIZE).repeat(2, axis=0).repeat(2, axis=1)[2:])
    puppet.expect("scale 0 2")
    assert "monitor-gone" in puppet.events.items
    expect_somewhere(screen, draw_at(puppet, 2))


def test_a_program_hears_when_its_frame_was_shown(desktop, terminal):
    puppet = terminal.puppet()
    puppet.open(0, "player", SIZE)
    desktop.window("player").expect_pixels(puppet.picture(SIZE))
    before = time.monotonic()

    def show():
        puppet.do("feedback", 0)
        puppet.paint(0, SIZE)
        # A frame that answers a configure may replace it.
        return puppet.expect(r"shown (\S+) (\d+)|discarded").groups()

    when, refresh_ns = next(found for found in iter(show, None) if found[0])
    assert before < float(when) < time.monotonic()
    assert int(refresh_ns) == pytest.approx(1e9 / 60, rel=0.001)
