"""The five demonstrations, as their user sees and hears them."""

import os
import signal

import numpy as np
import pytest

from support.events import eventually
from support.native import VALIDATING, check_validation, color, count, renderers, shows_the_sign
from support.sessions import detach
from support.sound import SoundServer, pitch, trim

BLUE_BRICKS = (slice(222, 242), slice(10, 790))
PADDLE_ROW = 567


def share(pixels, red, green, blue):
    """How much of the picture is near this hue, and not dark."""
    values = pixels.reshape(-1, 3).astype(np.float32)
    lengths = np.linalg.norm(values, axis=1)
    likeness = values @ (red, green, blue) / np.hypot.reduce([red, green, blue])
    return np.mean((lengths > 120) & (likeness > 0.99 * lengths))


def shows_a_cube(pixels):
    """Its middle is filled, its corners are not, and its faces bear the pale sign."""
    covered = (pixels != color(0x0D1030)).any(axis=2)
    height, width = covered.shape
    area = covered.sum() / min(width, height) ** 2
    is_centred = covered[height // 2, width // 2] and not covered[:10].any()
    return is_centred and 0.25 < area < 0.5 and share(pixels, 255, 240, 209) > 0.002


def shows_sparks(pixels):
    hues = [(255, 128, 50), (60, 140, 255), (255, 55, 170)]
    is_dark = count(pixels, 0x08081A) > pixels.size / 3 * 0.6
    return is_dark and all(share(pixels, *hue) > 0.001 for hue in hues)


def shows_panes(pixels):
    return all(count(pixels, number) > 500 for number in (0x17153A, 0xFFA45C, 0xFFC27D))


def shows_bricks(pixels):
    return all(share(pixels, *hue) > 0.01 for hue in [(255, 107, 129), (123, 224, 168)])


LOOKS = {
    "mlogo": shows_the_sign,
    "mcube": shows_a_cube,
    "mparticles": shows_sparks,
    "mquads": shows_panes,
    "mbreakout": shows_bricks,
}


def start(terminal, desktop, name, **how):
    mwsc = terminal.start(name, arguments=["--encoding", "lossless"], **how)
    window = desktop.window(app_id=name)
    window.watch(LOOKS[name], name)
    return mwsc, window


def expect_change(window):
    before = window.screenshot()
    window.watch(lambda pixels: not np.array_equal(pixels, before), "a change")


@pytest.mark.parametrize("name", LOOKS)
def test_it_looks_right_and_uses_vulkan_rightly(workstation, terminal, desktop, name):
    workstation.daemon.stop()
    workstation.start(env=VALIDATING)
    mwsc, window = start(terminal, desktop, name)
    if name in {"mcube", "mparticles", "mquads"}:
        expect_change(window)
    window.resize(901, 633)
    window.watch(lambda p: p.shape[:2] == (633, 901) and LOOKS[name](p), f"a larger {name}")
    desktop.tap("Control_L", "q")
    assert mwsc.finish() == 0
    check_validation(workstation, mwsc)


@pytest.mark.parametrize("name", ["mcube", "mquads"])
def test_full_screen_detach_and_resume(terminal, desktop, name):
    mwsc, window = start(terminal, desktop, name)
    desktop.tap("F11")
    window.watch(lambda p: p.shape[:2] == (800, 1280) and LOOKS[name](p), "the whole screen")
    detach(mwsc)
    window.wait_closed()
    mwsc = terminal.start(arguments=["--resume", "--encoding", "lossless"])
    window = desktop.window(app_id=name)
    window.watch(lambda p: p.shape[:2] == (800, 1280) and LOOKS[name](p), "it again")
    expect_change(window)
    window.command("kill")
    assert mwsc.finish() == 0


def test_a_demonstration_outlives_its_renderer(workstation, terminal, desktop):
    _, window = start(terminal, desktop, "mbreakout")
    os.kill(*renderers(), signal.SIGKILL)
    workstation.daemon.err.expect("the renderer of window .* has failed")
    desktop.move(*window.rect.at(200, 300))
    window.watch(lambda pixels: shows_bricks(pixels) and find_paddle(pixels) == 200, "it go on")


def drag(desktop, start_at, offset, has_followed):
    """The desktop takes a drag over a round trip later, so the pointer keeps moving until then."""
    desktop.move(*start_at)
    desktop.button(True)
    steps = iter(range(1, 10**6))

    def nudge():
        sway = next(steps) % 2
        desktop.move(start_at[0] + offset * sway, start_at[1] + offset * sway)
        return has_followed()

    eventually(nudge, "the window to follow")
    desktop.button(False)


def test_the_logo_moves_and_resizes(terminal, desktop):
    _, window = start(terminal, desktop, "mlogo")
    before = window.rect
    drag(desktop, before.at(200, 200), 40, lambda: window.rect.x != before.x)
    assert window.rect.size == before.size
    drag(desktop, window.rect.at(396, 396), -60, lambda: window.rect.size != before.size)
    desktop.park_pointer()
    window.watch(shows_the_sign, "the resized logo")


def test_repainting_only_the_damage_gives_the_whole_picture(terminal, desktop):
    _, window = start(terminal, desktop, "mquads")
    desktop.move(*window.rect.at(200, 305))
    desktop.button(True)
    for step in range(1, 11):
        desktop.move(*window.rect.at(200 + 31 * step, 305 - 23 * step))
        expect_change(window)
    desktop.tap("space")
    desktop.move(*window.rect.at(600, 35))
    desktop.button(False)
    desktop.park_pointer()
    patched = window.watch(lambda p: count(p[20:21, 530:790], 0xFFC27D) == 260, "the dragged pane")
    # A new size repaints everything.
    window.resize(440, 280)
    window.watch(lambda p: count(p[270:280, 347:357], 0xFFC27D) == 100, "the sun at half size")
    window.resize(880, 560)
    window.expect_pixels(patched)


def find_paddle(pixels):
    """Its middle, or None while the game is paused, and so dimmed."""
    row = pixels[PADDLE_ROW].astype(int)
    (columns,) = np.nonzero((row[:, 0] > 220) & (abs(row[:, 2] - 128) < 20))
    return round(columns.mean()) if len(columns) > 90 else None


def count_blue_bricks(pixels):
    middles = pixels[BLUE_BRICKS][10, 30::60].astype(int)
    return int((middles[:, 2] - middles[:, 0] > 100).sum())


def test_playing_breakout(workstation, terminal, desktop, laptop):
    sound = SoundServer(laptop)
    mwsc, window = start(terminal, desktop, "mbreakout", options={"SoundBuffer": 300})
    window.watch(lambda pixels: find_paddle(pixels) == 400, "the paddle")
    desktop.press("Left")
    window.watch(lambda pixels: find_paddle(pixels) == 64, "the paddle at the wall")
    desktop.release("Left")
    desktop.move(*window.rect.at(430, 300))
    assert count_blue_bricks(window.watch(lambda p: find_paddle(p) == 430, "it follow")) == 11

    eventually(sound.streams, "its sound to reach the terminal")
    desktop.tap("space")
    window.watch(lambda pixels: count_blue_bricks(pixels) < 11, "a broken brick")

    def heard_the_brick():
        # On a busy machine a gap may spoil one short note. Each new ball's first brick has it.
        desktop.tap("space")
        left = trim(sound.speaker.heard(), 0.02)[:, 0]
        parts = [left[at : at + 4800] for at in range(0, len(left) - 4800, 2400)]
        return any(np.abs(part).max() > 0.05 and abs(pitch(part) - 523) <= 8 for part in parts)

    eventually(heard_the_brick, "the first brick's note")

    desktop.park_pointer()
    other = desktop.puppet()
    other.open(0, "other", (40, 40))
    desktop.window("other").place(0, 0)
    paused = window.watch(lambda pixels: pixels[PADDLE_ROW].max() < 160, "the pause")
    window.command("focus")
    desktop.move(*window.rect.at(100, 300))
    desktop.park_pointer()
    window.expect_pixels(paused)
    desktop.tap("p")
    window.watch(find_paddle, "the game go on")
    window.command("kill")
    assert mwsc.finish() == 0
    assert int((workstation.host.home / ".local/state/mws/breakout").read_text()) >= 10
