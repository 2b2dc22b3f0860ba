"""Measurements of real programs, large screens and start-up. Each takes a Trial."""

import sys
import time
from pathlib import Path

from display import (
    BACKGROUND,
    SCROLLER,
    captures,
    cpu_seconds,
    open_foot,
    product_pids,
    pss_bytes,
)
from support.desktop import Rect
from support.install import SOURCE
from support.processes import descendants
from support.puppet import Puppet

HD, FULL_HD, UHD = (1280, 720), (1920, 1080), (3840, 2160)
KEYS = 100
STEPS, STEPS_PER_SECOND = 60, 10
# From the package debian-reference-en: prose, tables, listings and icons.
PAGE = Path("/usr/share/doc/debian-reference-common/docs/ch01.en.html")
FIREFOX_SETTINGS = """
user_pref("browser.aboutwelcome.enabled", false);
user_pref("datareporting.policy.dataSubmissionEnabled", false);
user_pref("browser.shell.checkDefaultBrowser", false);
user_pref("termsofuse.bypassNotification", true);
"""


def launch(trial):
    """From starting the client to a program's first pixel, with the login if there is one."""
    desktop = trial.open_desktop()
    began = time.monotonic()
    puppet = Puppet(trial.network.server, trial.peer.show)
    puppet.open(0, "scene", desktop.screen.size, "flat", int.from_bytes(BACKGROUND))
    desktop.watch(lambda pixels: pixels.any(), "the window", Rect(600, 300, 8, 8))
    shown = time.monotonic()
    puppet.quit()
    puppet.process.wait(10)
    return {"ms": (shown - began) * 1000}


def scroll_through(trial, command, **window):
    desktop = trial.open_desktop()
    trial.peer.show(*command)
    desktop.window(**window)
    time.sleep(4 * trial.settings.warm_up)
    desktop.move(700, 400)
    before = desktop.screenshot()
    with trial.measuring() as traffic:
        for _ in range(STEPS):
            desktop.wheel(1)
            time.sleep(1 / STEPS_PER_SECOND)
        began = time.monotonic()
        time.sleep(trial.settings.warm_up)
    assert (desktop.screenshot() != before).mean() > 0.02, "nothing scrolled"
    seconds = STEPS / STEPS_PER_SECOND + time.monotonic() - began
    return {"kB": traffic["Mbit/s"] * 125 * seconds}


def firefox(trial):
    """Sixty steps of the wheel through a real page."""
    profile = trial.network.server.write("profile/user.js", FIREFOX_SETTINGS).parent
    command = ["firefox-esr", "--no-remote", "--profile", str(profile), PAGE.as_uri()]
    return scroll_through(trial, command, app_id="firefox-esr")


def kate(trial):
    """The same, through a source file."""
    text = "".join(path.read_text() for path in sorted((SOURCE / "protocol/codec").glob("*.c")))
    source = trial.network.server.write("source.c", text)
    return scroll_through(trial, ["kate", "--block", str(source)], app_id="org.kde.kate")


def key_cost(trial):
    """The product's CPU time for a character typed into foot, in a small and a large window."""
    desktop, costs = open_foot(trial, "sh", "-c", "seq -s ' ' 30000; cat"), {}
    pids = product_pids(desktop, "foot")
    for size in (HD, UHD):
        desktop.command(f"output * mode --custom {size[0]}x{size[1]}@60Hz")
        time.sleep(trial.settings.warm_up)
        desktop.type("warm")  # a new size's buffers are made as they are first needed
        time.sleep(trial.settings.warm_up)
        before = cpu_seconds(pids)
        for _ in range(KEYS):
            desktop.tap("a")
            time.sleep(0.05)
        costs[f"{size[1]} lines, µs"] = (cpu_seconds(pids) - before) / KEYS * 1e6
    small, large = costs.values()
    return costs | {"ratio": large / small}


def scroll_4k(trial):
    """foot, 3840x2160, prints 60 lines a second."""
    trial.screen = UHD
    wide = SCROLLER.replace("randint(3, 18)", "randint(9, 70)").replace("- 60)", "- 180)")
    desktop = open_foot(trial, sys.executable, "-c", wide)
    seen = {p.tobytes() for p, _ in captures(desktop, Rect(0, 0, 256, 32), trial.seconds)}
    return {"updates/s": (len(seen) - 1) / trial.seconds}


def memory(trial):
    """PSS at each end, with a foot that has scrolled and now rests, and the bound for its size."""
    desktop = open_foot(trial, "sh", "-c", "while seq -s ' ' 90000; do read -r _; done")
    figures = {}
    for size in (FULL_HD, UHD):
        desktop.command(f"output * mode --custom {size[0]}x{size[1]}@60Hz")
        time.sleep(trial.settings.warm_up)
        desktop.tap("Return")
        time.sleep(3 * trial.settings.warm_up)
        names, pids = descendants(), product_pids(desktop, "foot")
        terminal = sum(pss_bytes(pid) for pid in pids if names[pid] == "mwsc")
        figures |= {
            f"{size[1]}: terminal, MB": terminal / 1e6,
            f"{size[1]}: host, MB": (sum(map(pss_bytes, pids)) - terminal) / 1e6,
            f"{size[1]}: bound, MB": 3 * 4 * size[0] * size[1] / 1e6 + 16,
        }
    return figures
