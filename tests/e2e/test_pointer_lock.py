"""A game may hold the pointer and read the mouse, and the user can always take it back."""

from pathlib import Path

import pytest

from support.desktop import Desktop

AIM = Path(__file__).with_name("programs") / "aim.py"
LOCKED, UNLOCKED = "locked_pointer.locked", "locked_pointer.unlocked"


@pytest.fixture
def desktop(laptop):
    return Desktop(laptop, gadgets=True)


@pytest.fixture
def game(desktop, terminal, relay):
    """A puppet with a shadow of 10 pixels, and the pointer at (60, 60) of its surface."""
    puppet = terminal.puppet(via=relay)
    puppet.do("take-motion")
    puppet.open(0, "game", (320, 240), margin=10)
    window = desktop.window("game")
    window.place(200, 200)
    window.expect_pixels(puppet.picture((320, 240))[10:-10, 10:-10])
    desktop.move(*window.rect.at(50, 50))
    puppet.expect("enter 0 60 60")
    return puppet


def push(desktop, x, y):
    """The mouse itself moves half as far as acceleration makes it."""
    desktop.gadget("mouse", "push", x, y, x / 2, y / 2)


def test_ten_thousand_pixels_add_up(desktop, game, relay):
    game.do("lock", 0)
    game.expect(LOCKED)
    start = game.events.position
    for step in range(800):
        push(desktop, 12.5, -0.25)
        if step == 300:
            relay.stall()
        elif step == 500:
            relay.resume()
    desktop.click()
    game.expect("button 272 0")
    events = [event.split() for event in game.events.items[start:]]
    moves = [event[3:] for event in events if event[0] == "relative_pointer.relative_motion"]
    assert [sum(map(float, axis)) for axis in zip(*moves, strict=True)] == [10000, -200, 5000, -100]
    assert not [event for event in events if event[0] in ("motion", "leave")]


def test_the_pointer_reappears_where_the_game_says(desktop, game):
    game.do("lock", 0)
    game.expect(LOCKED)
    game.do("unlock", 0, 150, 120)

    def nudged(event):
        push(desktop, 0, 1)
        return event.startswith("motion") and event

    push(desktop, 0, 1)
    assert game.events.take(nudged, "motion").startswith("motion 150 12")


def test_a_confined_pointer_stops_at_the_edge(desktop, game):
    game.do("confine", 0, 40, 40, 100, 50)
    game.expect("confined_pointer.confined")
    push(desktop, 500, 0)
    assert 139 <= float(game.expect(r"motion (\S+) 60")[1]) < 140


def test_a_key_frees_the_pointer_until_the_next_click(desktop, game):
    game.do("lock", 0)
    game.expect(LOCKED)
    desktop.tap("Control_L", "Alt_L", "Shift_L", "g")
    game.expect(UNLOCKED)
    start = game.events.position
    push(desktop, 30, 0)
    game.expect("motion 90 60")
    assert not [event for event in game.events.items[start:] if "relative" in event]
    desktop.click()
    game.expect(LOCKED)


def test_a_host_that_does_not_answer_cannot_keep_the_pointer(desktop, game, relay):
    game.do("lock", 0)
    game.expect(LOCKED)
    local = desktop.puppet()
    local.open(0, "local", (100, 100))
    desktop.window("local").place(600, 200)
    window = desktop.window("game")
    window.command("focus")
    game.expect(LOCKED)
    relay.stall()
    desktop.tap("w")
    window.until(name="[reconnecting] game")
    push(desktop, 400, 0)
    local.expect("enter 0 50 50")


@pytest.mark.parametrize("driver", ["wayland", "x11"])
def test_an_sdl_game(desktop, terminal, workstation, driver):
    game = workstation.host.write("aim.py", AIM.read_text())
    mwsc = terminal.start(f"SDL_VIDEO_DRIVER={driver} python3 {game}", env={"MWS_DEBUG": "wire"})
    desktop.move(*desktop.window("aim").rect.at(200, 150))
    desktop.click()
    mwsc.err.expect("POINTER_LOCK.* lock=1")
    desktop.tap("a")
    mwsc.out.expect(r"\d+")
    for _ in range(100):
        push(desktop, 200, 0)
    desktop.tap("a")
    assert mwsc.out.expect(r"-?\d+")[0] == "10000"
