"""A program from the menu. It takes a Trial, and returns {figure: value}."""

import statistics
import time

from sessions import ROUNDS
from support.desktop import Desktop, Rect
from support.events import eventually
from support.menu import Menu, add_program

MIDDLE = Rect(600, 340, 80, 40)


def time_to_window(desktop, start):
    desktop.watch(lambda pixels: not pixels.any(), "an empty screen", MIDDLE)
    began = time.monotonic()
    start()
    while not (shot := desktop.capture(MIDDLE, changed=True))[0].any():
        pass
    window = desktop.window(title="timed")
    window.command("kill")
    window.wait_closed()
    return (shot[1] - began) * 1000


def second(trial):
    """From a menu's command to foot's window, on an open connection and locally."""
    server, client, terminal = trial.network.server, trial.network.client, trial.peer.terminal
    desktop = Desktop(client, trial.screen, 1000)
    foot = ["foot", "--title=timed", "sleep", "1d"]
    add_program(server, "timed", " ".join(foot))
    add_program(server, "first", 'sh -c "touch up; exec sleep 1d"')
    Menu(terminal).install("timed", "first")
    terminal.start(arguments=["--app=first"])
    eventually((server.home / "up").exists, "the first program")
    starts = [lambda: client.start(*foot), lambda: terminal.start(arguments=["--app=timed"])]
    rounds = [[time_to_window(desktop, start) for start in starts] for _ in range(ROUNDS + 1)]
    local_ms, remote_ms = map(statistics.median, zip(*rounds[1:], strict=True))
    figures = {"local, ms": local_ms, "remote, ms": remote_ms}
    if rtt := trial.network.link.rtt:
        figures["round trips more"] = (remote_ms - local_ms) / rtt
    return figures
