"""vkcube at 1280x720 on a desktop of 60 Hz. Each takes a Trial, and returns {figure: value}."""

import itertools
import threading
import time

from display import captures, cpu_seconds
from peers import BARE, SCREEN
from support.desktop import Desktop, Rect
from support.processes import descendants

VKCUBE = "vkcube --width {} --height {}".format(*SCREEN)
# Every frame turns the cube here.
MIDDLE = Rect(SCREEN[0] // 2 - 64, SCREEN[1] // 2 - 16, 128, 32)
FRAMES = 400


def count_changes(shots):
    pictures = [pixels.tobytes() for pixels, _ in shots]
    return sum(a != b for a, b in itertools.pairwise(pictures))


def vkcube(trial):
    """Distinct frames at the terminal, through Wayland and through X11."""
    desktop, figures = Desktop(trial.network.client, SCREEN, 60, BARE), {}
    for system in ("wayland", "xcb"):
        mwsc = trial.peer.show(f"{VKCUBE} --wsi {system}")
        window = desktop.window()
        time.sleep(trial.settings.warm_up)
        with trial.measuring() as traffic:
            changes = count_changes(captures(desktop, MIDDLE, trial.seconds))
        figures[f"{system}, frames/s"] = changes / trial.seconds
        figures[f"{system}, Mbit/s"] = traffic["Mbit/s"]
        window.command("kill")
        mwsc.finish()
    return figures


def x11_cost(trial, desktop, variables):
    """Seconds of processor time for FRAMES: in the game and Xwayland, and in the session."""
    game = f"{variables} {VKCUBE} --wsi xcb --c {FRAMES}"
    mwsc = trial.peer.show(f"bash -c '{game}; times; sleep 1d'")
    desktop.window()
    found, shots = [], []
    waiter = threading.Thread(
        target=lambda: found.extend(mwsc.out.expect(r"\S+ \S+") for _ in "ab")
    )
    waiter.start()
    while waiter.is_alive():
        shots += captures(desktop, MIDDLE, 0.5)
    times = (word.removesuffix("s").split("m") for word in found[1][0].split())
    own = sum(60 * int(minutes) + float(seconds) for minutes, seconds in times)
    everyone = descendants()
    server, session = (
        cpu_seconds([max(pid for pid, name in everyone.items() if name == wanted)])
        for wanted in ("Xwayland", "mws-session")
    )
    return own + server, session, count_changes(shots)


def layer(trial):
    """What an X11 Vulkan program costs the workstation, with the layer and without."""
    desktop, figures = Desktop(trial.network.client, SCREEN, 60, BARE), {}
    for name, variables in [("on", ""), ("off", "DISABLE_MWS_WSI=1")]:
        drawing, session, shown = x11_cost(trial, desktop, variables)
        figures[f"{name}: ms/frame drawn"] = drawing / FRAMES * 1000
        figures[f"{name}: ms/frame shown"] = (drawing + session) / shown * 1000
        figures[f"{name}: % shown"] = shown / FRAMES * 100
    return figures
