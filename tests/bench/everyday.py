"""Measurements of many windows, pasting and menus. Each takes a Trial."""

import os
import statistics
import subprocess
import threading
import time

from display import BACKGROUND, Scene, idle_cost, time_echoes
from support.desktop import Rect

WINDOWS = 20
PASTE_BYTES = 20 * 10**6
MENUS = 15


def compare_echoes(alone, beside):
    return {
        "echo alone, ms": alone["median, ms"],
        "echo beside it, ms": beside["median, ms"],
        "p99 beside it, ms": beside["p99, ms"],
    }


def windows(trial):
    """Typing with one window open and with twenty; and what twenty cost at rest."""
    scene = Scene(trial)
    alone = time_echoes(trial, scene)
    scene.desktop.command('for_window [title="other"] floating enable')
    for number in range(3, WINDOWS + 2):
        scene.puppet.open(number, f"other {number}", (560, 400), seed=number)
        scene.desktop.window(f"other {number}")
    scene.desktop.window("scene").command("focus")
    time.sleep(trial.settings.warm_up)
    figures = compare_echoes(alone, time_echoes(trial, scene))
    return figures | idle_cost(trial, scene.desktop, "mws-puppet")


def paste(trial):
    """Typing, alone and while 20 MB are pasted into the session."""
    scene, server = Scene(trial), trial.network.server
    alone = time_echoes(trial, scene)
    copier = trial.network.client.start(
        "wl-copy", "--foreground", "--type", "text/plain", stdin=subprocess.PIPE
    )
    with copier.stdin:
        copier.stdin.write(os.urandom(PASTE_BYTES))
    scene.puppet.expect("selection")
    fifo, ends = server.runtime / "pasted", []
    os.mkfifo(fifo)
    server.give(fifo)
    reader = threading.Thread(
        target=lambda: ends.append((len(fifo.read_bytes()), time.monotonic()))
    )
    reader.start()
    began = scene.puppet.do("paste-into", fifo)
    beside = time_echoes(trial, scene)
    assert not ends, "the paste ended before the typing; choose a slower link"
    reader.join()
    size, ended = ends[0]
    assert size == PASTE_BYTES
    return compare_echoes(alone, beside) | {"paste, Mbit/s": size * 8 / (ended - began) / 1e6}


def menu(trial):
    """From a click to its menu on the screen."""
    scene, delays = Scene(trial), []
    desktop, puppet, place = scene.desktop, scene.puppet, Rect(700, 500, 8, 8)
    desktop.move(500, 200)
    for _ in range(MENUS):
        desktop.watch(lambda pixels: (pixels == BACKGROUND).all(), "no menu", place)
        pressed = desktop.robot.do("button", 272, 1)
        puppet.expect("button 272 1")
        puppet.popup(3, 0, (510, 210), (240, 400), "text", grab=True)
        desktop.watch(lambda pixels: (pixels != BACKGROUND).any(), "the menu", place)
        delays.append((time.monotonic() - pressed) * 1000)
        desktop.button(False)
        puppet.do("destroy", 3)
    return {"median, ms": statistics.median(delays)}
