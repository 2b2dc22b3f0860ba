"""Measurements of many sessions on one mwsd. Each takes a Trial, and returns {figure: value}."""

import statistics
import time

from display import Scene, cpu_seconds, pss_bytes, time_echoes
from everyday import compare_echoes
from sessions import FOOT
from support.desktop import Desktop
from support.processes import descendants

COUNT = 50
# A login's time is the median of this many, ending at that count.
SAMPLE = 5


def workstation_pids(trial, count):
    """Ours below mwsd, without the programs that they host."""
    daemon = trial.peer.terminal.workstation.daemon.pid
    below = descendants(daemon)
    assert list(below.values()).count("foot") == count, "a session has ended"
    ours = [pid for pid, name in below.items() if name.startswith("mws-") and name != "mws-puppet"]
    return [daemon, *ours]


def log_in(trial, desktop, number):
    """The milliseconds from starting mwsc to foot's window."""
    display = desktop.host.runtime / desktop.host.env["WAYLAND_DISPLAY"]
    title, began = f"foot {number}", time.monotonic()
    trial.peer.show(FOOT[0], "-T", title, *FOOT[1:], env={"WAYLAND_DISPLAY": display})
    desktop.window(title)
    return (time.monotonic() - began) * 1000


def crowd(trial):
    """Memory and login time as 50 sessions of foot arrive; typing in another, against alone."""
    scene = Scene(trial)
    alone = time_echoes(trial, scene)
    base = sum(map(pss_bytes, workstation_pids(trial, 0)))
    # The others have a desktop of their own, so that none covers the scene.
    others = Desktop(trial.network.client.sandbox.host("others"))
    logins, figures = [], {}
    for count in range(1, COUNT + 1):
        logins.append(log_in(trial, others, count))
        if count in (SAMPLE, COUNT // 2, COUNT):
            time.sleep(trial.settings.warm_up)
            added = sum(map(pss_bytes, workstation_pids(trial, count))) - base
            figures[f"{count}: login, ms"] = statistics.median(logins[-SAMPLE:])
            figures[f"{count}: MB each"] = added / count / 1e6
    pids = workstation_pids(trial, COUNT)
    before = cpu_seconds(pids)
    time.sleep(trial.seconds)
    figures["% of a core each"] = (cpu_seconds(pids) - before) / trial.seconds * 100 / (COUNT + 1)
    beside = time_echoes(trial, scene)
    ratio = beside["median, ms"] / alone["median, ms"]
    return figures | compare_echoes(alone, beside) | {"echo ratio": ratio}
