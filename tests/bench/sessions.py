"""Measurements of a session's life. Each takes a Trial, and returns {figure: value}."""

import statistics
import time

import numpy as np

from display import cpu_seconds, pss_bytes
from support.desktop import Rect
from support.processes import descendants
from support.sessions import detach, status

ROUNDS = 9
# A screenful of text and no cursor, so that the picture is the same each time.
FOOT = ["foot", "sh", "-c", r"printf '\033[?25l'; seq -s ' ' 1200; exec sleep 1d"]
WATCHED = Rect(0, 0, 640, 200)


def time_to_picture(desktop, start, picture):
    """Returns mwsc, and the milliseconds from starting it until the screen shows `picture`."""
    desktop.watch(lambda pixels: not pixels.any(), "an empty screen", WATCHED)
    began = time.monotonic()
    mwsc = start()
    while not np.array_equal((shot := desktop.capture(WATCHED, changed=True))[0], picture):
        pass
    return mwsc, (shot[1] - began) * 1000


def resume(trial):
    """From starting mwsc to foot's exact picture: a first launch, and a resume."""
    desktop, terminal = trial.open_desktop(), trial.peer.terminal
    mwsc = trial.peer.show(*FOOT)
    time.sleep(trial.settings.warm_up)
    picture = desktop.screenshot(WATCHED)
    assert picture.std() > 0, "foot showed no text"
    terminal.run(arguments=[f"--end={detach(mwsc)}"], check=True)
    launches, resumes = [], []
    for _ in range(ROUNDS):
        mwsc, launch_ms = time_to_picture(desktop, lambda: trial.peer.show(*FOOT), picture)
        detach(mwsc)
        mwsc, resume_ms = time_to_picture(
            desktop, lambda: terminal.start(arguments=["--resume"]), picture
        )
        terminal.run(arguments=[f"--end={detach(mwsc)}"], check=True)
        launches.append(launch_ms)
        resumes.append(resume_ms)
    launch_ms, resume_ms = statistics.median(launches), statistics.median(resumes)
    return {"launch, ms": launch_ms, "resume, ms": resume_ms, "ratio": resume_ms / launch_ms}


def detached(trial):
    """What a detached session's own processes cost while its foot prints ten lines a second."""
    desktop = trial.open_desktop()
    mwsc = trial.peer.show("foot", "sh", "-c", "while date; do sleep 0.1; done")
    desktop.window(app_id="foot")
    detach(mwsc)
    time.sleep(trial.settings.warm_up)
    monitor = status(trial.network.server)[0]["monitor"]
    pids = [monitor, *(p for p, name in descendants(monitor).items() if name.startswith("mws-"))]
    before = cpu_seconds(pids)
    time.sleep(trial.seconds)
    return {
        "% of a core": (cpu_seconds(pids) - before) / trial.seconds * 100,
        "PSS, MB": sum(map(pss_bytes, pids)) / 1e6,
    }
