"""Touch, pens, touchpad gestures and fine wheels reach a remote program as they do a local one."""

import itertools
from pathlib import Path

import pytest

from support.desktop import BUTTON_LEFT, BUTTON_RIGHT, Desktop, Rect

BUTTON_STYLUS, BUTTON_STYLUS_2 = 0x14B, 0x14C
SKETCH = Path(__file__).with_name("programs") / "sketch.py"
SIZE, MARGIN = (320, 240), 10

# How many of an event's first arguments are serials and times, which differ from run to run.
VOLATILE = {
    "touch.down": 2,
    "touch.up": 2,
    "touch.motion": 1,
    "tablet_tool.proximity_in": 1,
    "tablet_tool.down": 1,
    "tablet_tool.button": 1,
    "tablet_tool.frame": 1,
} | {
    f"pointer_gesture_{gesture}.{step}": count
    for gesture in ("swipe", "pinch", "hold")
    for step, count in [("begin", 2), ("update", 1), ("end", 2)]
}


@pytest.fixture
def desktop(laptop):
    # Its sides are powers of two, so that a point survives being a fraction of them.
    return Desktop(laptop, (1024, 512), gadgets=True)


def show(desktop, puppet, *takes):
    """Opens a window with a shadow and a subsurface, and returns its place on the screen."""
    for what in takes:
        puppet.do(f"take-{what}")
    puppet.do("subsurface", 1, 0, 200, 100)
    puppet.paint(1, (50, 50), "flat", 0xFF0000)
    puppet.open(0, f"{puppet.pid}", SIZE, margin=MARGIN)
    window = desktop.window(f"{puppet.pid}")
    window.place(200, 200)
    window.watch(lambda pixels: tuple(pixels[100, 200]) == (255, 0, 0), "the subsurface")
    return window.rect


def heard(puppet, prefix, last):
    """Waits for the event `last`, and returns those since the last call that have the prefix."""
    start = puppet.events.position
    puppet.expect(last)
    events = [event.split() for event in puppet.events.items[start : puppet.events.position]]
    return [
        " ".join([name, *arguments[VOLATILE.get(name, 0) :]])
        for name, *arguments in events
        if name.startswith(prefix)
    ]


def both(desktop, terminal, act):
    """What `act(puppet)` returns for a remote program, having checked it against a local one."""
    results = []
    for start in (desktop.puppet, terminal.puppet):
        puppet = start()
        results.append(act(puppet))
        window = desktop.window(f"{puppet.pid}")
        puppet.quit()
        window.wait_closed()
        desktop.park_pointer()
    assert results[1] == results[0]
    return results[1]


def touch(desktop, *steps):
    for step in steps:
        desktop.gadget("touch", *step)
    desktop.gadget("touch", "frame")


def test_fingers(desktop, terminal):
    def act(puppet):
        rect = show(desktop, puppet, "touch")
        touch(desktop, ("down", 0, rect.at(20.5, 30.25)))
        touch(desktop, ("up", 0))
        touch(desktop, ("down", 0, rect.at(195, 95)), ("down", 1, rect.at(200, 100)))
        # Each finger stays with the subsurface that it landed on, even outside the window.
        touch(desktop, ("move", 0, rect.at(10, 10)), ("move", 1, rect.at(-50, -50)))
        touch(desktop, ("cancel", 1))
        return heard(puppet, "touch.", "touch.cancel")

    assert both(desktop, terminal, act) == [
        *["touch.down 0 30.5 40.25", "touch.frame", "touch.up 0", "touch.frame"],
        *["touch.down 0 5 5", "touch.down 1 10 10", "touch.frame"],
        *["touch.motion 0 -180 -80", "touch.motion 1 -240 -140", "touch.frame", "touch.cancel"],
    ]


def test_a_finger_and_a_pen_work_the_pointer_of_a_program_that_takes_neither(desktop, terminal):
    puppet = terminal.puppet()
    rect = show(desktop, puppet)
    touch(desktop, ("down", 0, rect.at(20, 30)), ("down", 1, rect.at(90, 90)))
    touch(desktop, ("move", 0, rect.at(40, 50)), ("up", 1))
    touch(desktop, ("up", 0))
    pointer = ("enter", "motion", "button")
    assert heard(puppet, pointer, f"button {BUTTON_LEFT} 0") == [
        *["enter 0 30 40", f"button {BUTTON_LEFT} 1", "motion 50 60", f"button {BUTTON_LEFT} 0"]
    ]

    desktop.gadget("pen", "near", 1, rect.at(60, 70))
    for step in [("tip", 1), ("move", rect.at(80, 70), 0.5), ("tip", 0)]:
        desktop.gadget("pen", *step)
    desktop.gadget("pen", "button", BUTTON_STYLUS_2, 1)
    assert heard(puppet, pointer, f"button {BUTTON_RIGHT} 1") == [
        *["motion 70 80", f"button {BUTTON_LEFT} 1", "motion 90 80", f"button {BUTTON_LEFT} 0"],
        f"button {BUTTON_RIGHT} 1",
    ]


def pen_states(events):
    """What a program knows of the pen at the end of each frame, but for repeats."""
    state, states = {}, []
    for name, *values in (event.removeprefix("tablet_tool.").split() for event in events):
        if name == "frame":
            states.append({key: value for key, value in state.items() if set(value) != {"0"}})
        elif name in ("down", "up"):
            state["tip"] = ["1" if name == "down" else "0"]
        else:
            state[name] = values
    return [state for state, _ in itertools.groupby(states)]


def test_a_pen(desktop, terminal):
    def act(puppet):
        rect = show(desktop, puppet, "pens")
        desktop.gadget("pen", "near", 1, rect.at(20, 30))
        description = heard(puppet, "tablet_tool.", "tablet_tool.done")
        desktop.gadget("pen", "move", rect.at(21.5, 30.25), 0, 0.25, 10, -20.5, 90)
        desktop.gadget("pen", "tip", 1)
        desktop.gadget("pen", "move", rect.at(60, 70), 0.75, 0, 45, 30, 180)
        desktop.gadget("pen", "button", BUTTON_STYLUS, 1)
        desktop.gadget("pen", "button", BUTTON_STYLUS, 0)
        desktop.gadget("pen", "tip", 0)
        desktop.gadget("pen", "near", 0)
        stroke = heard(puppet, "tablet_tool.", "tablet_tool.proximity_out")
        return description, pen_states(stroke)

    # Let the desktop meet the pen, so that both programs do so alike.
    desktop.gadget("pen", "near", 1, (0, 0))
    desktop.gadget("pen", "near", 0)
    description, states = both(desktop, terminal, act)
    assert "tablet_tool.hardware_serial 18 878082202" in description
    pressed = {"tip": ["1"], "motion": ["70", "80"], "pressure": ["49151"], "tilt": ["45", "30"]}
    assert any(pressed.items() <= state.items() for state in states)


def test_no_point_of_a_stroke_is_lost_when_the_link_stalls(desktop, terminal, relay):
    puppet = terminal.puppet(via=relay)
    rect = show(desktop, puppet, "pens")
    desktop.gadget("pen", "eraser", 1)
    desktop.gadget("pen", "near", 1, rect.at(0, 30))
    puppet.expect(f"tablet_tool.type {0x141}")
    desktop.gadget("pen", "tip", 1)
    puppet.expect("tablet_tool.down .*")
    relay.stall()
    for x in range(1, 51):
        desktop.gadget("pen", "move", rect.at(x, 30), 0.5)
    desktop.gadget("pen", "tip", 0)
    desktop.gadget("pen", "near", 0)
    relay.resume()
    states = pen_states(heard(puppet, "tablet_tool.", "tablet_tool.proximity_out"))
    points = {int(state["motion"][0]) - MARGIN for state in states if "motion" in state}
    assert points - {0} == set(range(1, 51))


def test_gestures_and_a_fine_wheel(desktop, terminal):
    def act(puppet):
        rect = show(desktop, puppet, "gestures")
        desktop.move(*rect.at(50, 50))
        for step in [
            *[("swipe-begin", 3), ("swipe", 3, 12.5, -3), ("swipe-end", 0)],
            *[("pinch-begin", 2), ("pinch", 2, 1, 2, 1.5, -7.25), ("pinch-end", 1)],
            *[("hold-begin", 2), ("hold-end", 0)],
        ]:
            desktop.gadget("touchpad", *step)
        for part in (15, 30, -8):
            desktop.gadget("mouse", "wheel", part)
        return heard(puppet, ("pointer_gesture", "axis-steps"), "axis-steps 0 -8")

    assert [event.removeprefix("pointer_gesture_") for event in both(desktop, terminal, act)] == [
        *["swipe.begin 3", "swipe.update 12.5 -3", "swipe.end 0"],
        *["pinch.begin 2", "pinch.update 1 2 1.5 -7.25", "pinch.end 1"],
        *["hold.begin 2", "hold.end 0"],
        *["axis-steps 0 15", "axis-steps 0 30", "axis-steps 0 -8"],
    ]


def test_nothing_stays_down_when_the_terminal_dies(desktop, terminal):
    puppet = terminal.puppet()
    rect = show(desktop, puppet, "touch", "pens", "gestures")
    desktop.gadget("pen", "near", 1, rect.at(20, 30))
    desktop.gadget("pen", "tip", 1)
    touch(desktop, ("down", 0, rect.at(20, 30)))
    puppet.expect("touch.down .*")
    puppet.process.terminate()
    for end in ("touch.cancel", "tablet_tool.up", "tablet_tool.proximity_out"):
        puppet.expect(end)


def test_a_gesture_is_cancelled_when_the_terminal_dies(desktop, terminal):
    puppet = terminal.puppet()
    desktop.move(*show(desktop, puppet, "gestures").at(50, 50))
    desktop.gadget("touchpad", "pinch-begin", 2)
    puppet.expect("pointer_gesture_pinch.begin .*")
    puppet.process.terminate()
    puppet.expect("pointer_gesture_pinch.end .* 1")


@pytest.mark.parametrize("gadgets", [False, True])
def test_a_program_sees_a_touch_screen_only_if_the_terminal_has_one(laptop, terminal, gadgets):
    Desktop(laptop, gadgets=gadgets)
    terminal.puppet().expect(f"touch-screen {int(gadgets)}")


def test_a_gtk_program_draws_and_zooms(desktop, terminal, workstation):
    mwsc = terminal.start("python3", workstation.host.write("sketch.py", SKETCH.read_text()))
    rect = desktop.window("sketch").rect
    desktop.gadget("pen", "near", 1, rect.at(20, 30))
    desktop.gadget("pen", "tip", 1)
    # GTK gives each motion the axes of the one before.
    for x in (59, 60):
        desktop.gadget("pen", "move", rect.at(x, 70), 0.75, 0, 45)
    mwsc.out.expect("pen 60 70 0.75 0.50")
    desktop.gadget("pen", "tip", 0)
    desktop.gadget("pen", "near", 0)

    touch(desktop, ("down", 0, rect.at(100, 100)), ("down", 1, rect.at(150, 100)))
    touch(desktop, ("move", 1, rect.at(250, 100)))
    mwsc.out.expect("zoom 3.0")
    touch(desktop, ("up", 0), ("up", 1))

    desktop.move(*rect.at(50, 50))
    desktop.gadget("touchpad", "pinch-begin", 2)
    desktop.gadget("touchpad", "pinch", 2, 0, 0, 0.5, 0)
    mwsc.out.expect("zoom 0.5")


def test_an_x11_program_takes_a_finger_and_a_pen(desktop, terminal, workstation):
    script = """
        wm title . x11; . configure -cursor {dot #ff0000 #ff0000}
        bind . <Button-1> {puts "click %x %y"}
    """
    mwsc = terminal.start("wish", workstation.host.write("script.tcl", script))
    rect = desktop.window("x11").rect
    touch(desktop, ("down", 0, rect.at(20.5, 30.5)))
    touch(desktop, ("up", 0))
    # Xwayland rounds a finger's place twice.
    mwsc.out.expect("click (19|20) (29|30)")
    desktop.gadget("pen", "near", 1, rect.at(60.5, 70.5))
    desktop.gadget("pen", "move", rect.at(60.5, 70.5), 0.5)
    desktop.gadget("pen", "tip", 1)
    mwsc.out.expect("click 60 70")
    tip = Rect(*rect.at(60, 70), 1, 1)
    desktop.watch(lambda p: tuple(p[0, 0]) == (255, 0, 0), "the pen's cursor", tip, cursor=True)
