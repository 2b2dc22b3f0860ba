"""Measurements of the demonstrations, on a 60 Hz desktop. Each takes a Trial."""

import itertools
import random
import time

import numpy as np

from display import captures, cpu_seconds, percentile, pss_bytes
from peers import BARE, SCREEN
from support.desktop import Desktop, Rect
from support.processes import descendants

PADDLE_ROW = Rect(0, 680, SCREEN[0], 1)
# No other picture of the cube has the same line through its middle.
CUBE_ROW = Rect(0, SCREEN[1] // 2, SCREEN[0], 1)
CUBE_PROCESSES = {"mcube", "mws-session", "mws-link", "mwsc"}
KEYS = 40


def show(trial, program, row, is_there):
    desktop = Desktop(trial.network.client, SCREEN, 60, BARE)
    trial.peer.show(program)
    desktop.watch(is_there, program, row)
    time.sleep(trial.settings.warm_up)
    return desktop


def find_paddle(pixels):
    row = pixels[0].astype(int)
    (columns,) = np.nonzero((row[:, 0] > 220) & (abs(row[:, 2] - 128) < 30))
    return int(np.median(columns)) if len(columns) > 90 else None


def count_paddle_places(desktop, seconds):
    """Sweeps the paddle to and fro, so that each frame has it in a new place."""
    held, places = "Right", []
    desktop.press(held)
    for pixels, _ in captures(desktop, PADDLE_ROW, seconds):
        places.append(place := find_paddle(pixels) or SCREEN[0] // 2)
        if place > 850 if held == "Right" else place < 430:
            desktop.press(turned := "Left" if held == "Right" else "Right")
            desktop.release(held)
            desktop.tap("space")
            held = turned
    desktop.release(held)
    return len(list(itertools.groupby(places))) - 1


def time_key(desktop, chance):
    """None if the game has ended."""
    before = find_paddle(desktop.capture(PADDLE_ROW)[0])
    key = "Left" if (before or 0) > SCREEN[0] / 2 else "Right"
    # A capture ends just after a refresh, and keys come at any moment.
    time.sleep(chance.uniform(0, 1 / 60))
    pressed = desktop.press(key)
    for pixels, when in captures(desktop, PADDLE_ROW, 1):
        if (place := find_paddle(pixels)) != before:
            desktop.release(key)
            return before and place and (when - pressed) * 1000
    desktop.release(key)
    return before and float("inf")


def breakout(trial):
    """mbreakout in play, at 1280x720."""
    desktop = show(trial, "mbreakout", PADDLE_ROW, find_paddle)
    desktop.tap("space")
    with trial.measuring() as traffic:
        frames = count_paddle_places(desktop, trial.seconds)
    chance, delays = random.Random(trial.settings.seed), []
    while len(delays) < KEYS:
        desktop.tap("space")
        time.sleep(0.15 + trial.network.link.rtt / 1000)
        if delay := time_key(desktop, chance):
            delays.append(delay)
    return {
        "frames/s": frames / trial.seconds,
        "key: median, ms": percentile(delays, 50),
        "key: p95, ms": percentile(delays, 95),
        "Mbit/s": traffic["Mbit/s"],
    }


def pace(desktop, seconds):
    """The milliseconds between distinct pictures."""
    frames = itertools.groupby(captures(desktop, CUBE_ROW, seconds), lambda c: c[0].tobytes())
    return np.diff([next(same)[1] for _, same in frames][1:]) * 1000


def cube(trial):
    """mcube at 1280x720: the first fifth of its run against the last. Try --seconds 600."""
    desktop = show(trial, "mcube", CUBE_ROW, lambda pixels: pixels.max() > 100)
    pids = [pid for pid, name in descendants().items() if name in CUBE_PROCESSES]
    cpu_before, fifths = cpu_seconds(pids), []
    for _ in range(5):
        fifths.append((pace(desktop, trial.seconds / 5), sum(map(pss_bytes, pids))))
    (first, first_memory), (last, last_memory) = fifths[0], fifths[-1]
    gaps = np.concatenate([gaps for gaps, _ in fifths])
    return {
        "frames/s, first": 1000 / first.mean(),
        "frames/s, last": 1000 / last.mean(),
        "gap: p99, ms": percentile(gaps, 99),
        "PSS, MB, first": first_memory / 1e6,
        "PSS, MB, last": last_memory / 1e6,
        "% CPU": (cpu_seconds(pids) - cpu_before) / trial.seconds * 100,
    }
