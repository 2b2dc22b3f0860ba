"""Unmodified 3D programs, through resizing, full screen, detaching and resuming."""

import functools
import os
import re
from typing import NamedTuple

import pytest

from support.desktop import Desktop
from support.events import eventually
from support.fleet import private_network
from support.sessions import detach

SCREEN, RESIZED = (1024, 768), (802, 603)
VKMARK = "vkmark --size 400x300 --run-forever -b shading:duration=1000 --winsys"
# Its wrapper insists on /dev/dri.
WARZONE = "/usr/games/warzone2100.real --window --resolution=640x480 --nosound --gfxbackend"


def expect_motion(window, size=None):
    """Three different pictures. At a given size, they reach into its far quarter."""
    seen = set()

    def note(pixels):
        height, width, _ = pixels.shape
        far = pixels[height // 2 :, width // 2 :] if size else pixels
        if size in (None, (width, height)) and far.min() != far.max():
            seen.add(far.tobytes())
        return len(seen) >= 3

    window.watch(note, f"a moving picture of {size}")


def expect_menu(window, size=None):
    """Warzone's stands still in the middle of the window, and lights what the pointer is on."""
    entries = {"Tutorial": 52, "Options": 87}

    def lit(pixels, entry):
        y, x = len(pixels) // 2 + entries[entry], pixels.shape[1] // 2
        return (pixels[y - 8 : y + 8, x - 30 : x + 30] > 240).all(axis=2).sum() > 50

    def answers(wanted):
        rect = window.rect
        for x in (-1, 1):
            window.desktop.move(*rect.at(rect.width // 2 + x, rect.height // 2 + entries[wanted]))
        pixels = window.screenshot()
        shown = [entry for entry in entries if lit(pixels, entry)]
        return size in (None, pixels.shape[1::-1]) and shown == [wanted]

    for entry in entries:
        eventually(functools.partial(answers, entry), f"{entry} to light up at {size}")


class Game(NamedTuple):
    command: str
    bypasses: bool = False
    resizes: bool = True  # whether it redraws at another size

    def expect_life(self, window, size=None):
        (expect_menu if WARZONE in self.command else expect_motion)(
            window, size if self.resizes else None
        )


def slow(name, *game, **fields):
    return pytest.param(Game(*game, **fields), id=name, marks=pytest.mark.slow)


GAMES = [
    pytest.param(Game("vkcube --wsi wayland"), id="vkcube-wayland"),
    pytest.param(Game("vkcube --wsi xcb", bypasses=True), id="vkcube-xcb"),
    pytest.param(Game("glxgears"), id="glxgears"),
    slow("vkcube-xlib", "vkcube --wsi xlib", bypasses=True),
    slow("vkmark-wayland", f"{VKMARK} wayland", resizes=False),
    slow("vkmark-xcb", f"{VKMARK} xcb", bypasses=True, resizes=False),
    slow("warzone-vulkan-x11", f"SDL_VIDEODRIVER=x11 {WARZONE}=vulkan", bypasses=True),
    slow("warzone-vulkan-wayland", f"SDL_VIDEODRIVER=wayland {WARZONE}=vulkan"),
    slow("warzone-opengl", f"{WARZONE}=opengl"),
]


@pytest.fixture
def offline(game):
    """Keeps Warzone from looking for updates. Ask for it before any other fixture."""
    if WARZONE not in game.command:
        yield
        return
    if os.getuid() != 0:
        pytest.skip("a network of its own needs root")
    with private_network():
        yield


@pytest.mark.parametrize("game", GAMES)
def test_a_game_survives(offline, laptop, terminal, game):
    desktop = Desktop(laptop, SCREEN)
    mwsc = terminal.start(f"MWS_DEBUG=log {game.command}")
    window = desktop.window()
    game.expect_life(window)

    window.resize(*RESIZED)
    game.expect_life(window, RESIZED)
    window.command("fullscreen enable")
    game.expect_life(window, SCREEN)
    if game.bypasses and game.resizes:
        last = "bypasses Xwayland, at {}x{}".format(*SCREEN)
        eventually(lambda: last in mwsc.err.text, "a swapchain of the screen's size")
    routes = set(re.findall(r"mws-wsi: window \w+ (\w+)", mwsc.err.text))
    assert routes == ({"bypasses"} if game.bypasses else set())

    detach(mwsc)
    window.wait_closed()
    terminal.start(arguments=["--resume"])
    window = desktop.window(fullscreen_mode=1)
    game.expect_life(window, SCREEN)
    window.command("fullscreen disable")
    window.resize(*RESIZED)
    game.expect_life(window, RESIZED)


def test_a_wayland_game_in_mailbox_mode_is_held_to_the_terminals_rate(laptop, terminal):
    Desktop(laptop, hz=30)
    timed = "bash -c 'TIMEFORMAT=%R; time vkcube \"$@\"' - --wsi wayland --width 64 --height 64"
    result = terminal.run(f"{timed} --present_mode 1 --c 70", check=True)
    assert float(result.stderr.splitlines()[-1]) > 60 / 30
