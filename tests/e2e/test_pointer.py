"""A remote program gets the same pointer events as a local one."""

import pytest

from support.desktop import BUTTON_LEFT, BUTTON_MIDDLE, BUTTON_RIGHT, HORIZONTAL
from support.foot import Foot

BUTTON_BACK = 275


def corners(desktop, rect):
    for point in [(0, 0), (rect.width - 1, 0), (rect.width - 1, rect.height - 1)]:
        desktop.move(*rect.at(*point))
        desktop.click()


def buttons(desktop, rect):
    for code in (BUTTON_LEFT, BUTTON_RIGHT, BUTTON_MIDDLE, BUTTON_BACK):
        desktop.click(code)


def drag_outside(desktop, rect):
    desktop.button(True)
    desktop.move(*rect.at(-60, -45))
    desktop.move(*rect.at(20, 20))
    desktop.button(False)


def wheel(desktop, rect):
    desktop.wheel(1)
    desktop.wheel(-3)
    desktop.wheel(2, HORIZONTAL)


def touchpad(desktop, rect):
    desktop.finger(2.5)
    desktop.finger(-0.25)
    desktop.finger(0)
    desktop.finger(7, HORIZONTAL)
    desktop.finger(0, HORIZONTAL)


def record(desktop, puppet, title, gesture):
    """The puppet's pointer events during the gesture, frame by frame."""
    puppet.open(0, title, (320, 240), margin=10)
    window = desktop.window(title)
    window.place(200, 200)
    window.expect_pixels(puppet.picture((320, 240))[10:-10, 10:-10])
    desktop.move(*window.rect.at(50, 50))
    puppet.expect("enter 0 60 60")
    start = puppet.events.position
    gesture(desktop, window.rect)
    desktop.park_pointer()
    puppet.expect("leave 0")
    events = puppet.events.items[start : puppet.events.position - 1]
    puppet.quit()
    window.wait_closed()

    frames = [set()]
    for event in events:
        if event == "frame":
            frames.append(set())
        elif event.startswith(("motion", "button", "axis", "enter")):
            frames[-1].add(event)
    return [frame for frame in frames if frame]


@pytest.mark.parametrize("gesture", [corners, buttons, drag_outside, wheel, touchpad])
def test_gesture(desktop, terminal, gesture):
    local = record(desktop, desktop.puppet(), "local", gesture)
    assert len(local) >= 3
    assert record(desktop, terminal.puppet(), "remote", gesture) == local


def test_a_button_is_released_when_the_terminal_dies(desktop, terminal):
    puppet = terminal.puppet()
    puppet.open(0, "held", (300, 200))
    desktop.move(*desktop.window("held").rect.at(50, 50))
    puppet.expect("enter 0 .*")
    desktop.button(True)
    puppet.expect(f"button {BUTTON_LEFT} 1")
    puppet.process.terminate()
    puppet.expect(f"button {BUTTON_LEFT} 0")


def test_foot_acts_on_a_click_without_motion(desktop, terminal):
    foot = Foot(desktop, terminal.start)
    # Report the mouse; then ask for the status, whose answer shows that foot is doing so.
    foot.print("\x1b[?1000h\x1b[?1006h\x1b[5n")
    foot.typed("\x1b[0n")
    desktop.move(*foot.window.rect.at(3, 3))
    desktop.button(True)
    foot.typed("\x1b[<0;1;1M")
    desktop.button(False)
    foot.typed("\x1b[<0;1;1m")
