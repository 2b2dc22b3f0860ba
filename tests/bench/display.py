"""Measurements of what the user sees. Each takes a Trial, and returns {figure: value}."""

import contextlib
import dataclasses
import math
import random
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from support.desktop import Rect
from support.processes import descendants
from support.puppet import STAMP_SIZE, Puppet, psnr_db, read_stamp

VIDEO_HZ = 60
KEYS_PER_SECOND = 14
BLACKOUT_SECONDS = 10
# A key that has not shown this long after the last was typed counts as lost.
STRAGGLER_SECONDS = 5
# The count of keys is stamped at the top left, and video may start beside it.
VIDEO_X = 320
BACKGROUND = (0x20, 0x60, 0xA0)

SCROLLER = """
import random, time
random.seed(1)
words = ["".join(random.choices("etaoinshrdlucmfw_()", k=random.randint(2, 9))) for _ in range(900)]
start = time.monotonic()
for line in range(10**6):
    print(line, *random.choices(words, k=random.randint(3, 18)))
    time.sleep(max(0, start + (line - 60) / 60 - time.monotonic()))
"""


class Sample(NamedTuple):
    time: float
    keys: int
    frame: int


def percentile(values, percent):
    ordered = sorted(values)
    return ordered[math.ceil(len(ordered) * percent / 100) - 1] if ordered else math.inf


def captures(desktop, rect, seconds):
    """Each (pixels, time) that the screen shows for this long."""
    end = time.monotonic() + seconds
    yield desktop.capture(rect)
    with contextlib.suppress(TimeoutError):
        while (left := end - time.monotonic()) > 0:
            yield desktop.capture(rect, changed=True, timeout=left)


class Scene:
    """A window that fills the screen: a count of keys, and perhaps video from `video_x` on."""

    def __init__(self, trial, video_x=None, kind="video"):
        self.desktop = trial.open_desktop()
        self.puppet = puppet = Puppet(trial.network.server, trial.peer.show)
        self.video_x, self.kind = video_x, kind
        width, height = self.desktop.screen.size
        puppet.open(0, "scene", (width, height), "flat", int.from_bytes(BACKGROUND))
        puppet.do("subsurface", 1, 0, 0, 0)
        puppet.paint(1, STAMP_SIZE, "stamp")
        puppet.do("commit", 0)
        self.desktop.watch(
            lambda pixels: np.abs(pixels.astype(int) - BACKGROUND).max() < 8,
            "the scene",
            Rect(width - 40, height - 40, 8, 8),
        )
        # The first key also brings the keymap.
        puppet.expect("focus 0")
        self.desktop.tap("a")
        puppet.expect(r"key \d+ 0")
        puppet.do("count-keys", 1)
        if video_x is not None:
            self.video_size = (width - video_x, height)
            puppet.do("subsurface", 2, 0, video_x, 0)
            puppet.paint(2, self.video_size, kind)
            puppet.do("commit", 0)
            self.video_start = puppet.do("animate", 2, VIDEO_HZ)
        time.sleep(trial.settings.warm_up)

    def samples(self, seconds):
        strip = Rect(0, 0, VIDEO_X + STAMP_SIZE[0], STAMP_SIZE[1])
        for pixels, when in captures(self.desktop, strip, seconds):
            yield Sample(when, read_stamp(pixels), read_stamp(pixels, self.video_x or 0))

    def frame_time(self, frame):
        return self.video_start + frame / VIDEO_HZ

    def video_figures(self, samples, seconds):
        end = samples[0].time + seconds
        first_seen = {s.frame: s.time for s in reversed(samples) if s.time <= end}
        del first_seen[samples[0].frame]
        ages = [when - self.frame_time(frame) for frame, when in first_seen.items()]
        return {
            "frames/s": len(first_seen) / seconds,
            "frame age, ms": percentile(ages, 50) * 1000,
        }

    def quality_db(self):
        """The median RGB PSNR of a few frames; infinite if they are exact."""
        shots = []
        for _ in range(5):
            shots.append(self.desktop.screenshot()[:, self.video_x :])
            time.sleep(0.1)
        truths = [
            self.puppet.picture(self.video_size, self.kind, phase=read_stamp(s)) for s in shots
        ]
        return percentile(map(psnr_db, shots, truths), 50)


def type_keys(desktop, seconds, seed, pressed):
    """At random moments, without waiting for echoes, as a typist does."""
    chance, end = random.Random(seed), time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(chance.uniform(0.5, 1.5) / KEYS_PER_SECOND)
        pressed.append(desktop.robot.do("tap", "a"))


def echo(trial, video_x=None):
    """The time from a key press to its effect on the screen."""
    return time_echoes(trial, Scene(trial, video_x))


def time_echoes(trial, scene):
    pressed, video_x = [], scene.video_x
    typist = threading.Thread(
        target=type_keys, args=[scene.desktop, trial.seconds, trial.settings.seed, pressed]
    )
    first = next(scene.samples(0)).keys
    samples, watching = [], scene.samples(trial.seconds + STRAGGLER_SECONDS)
    with trial.measuring() as traffic:
        typist.start()
        for sample in watching:
            samples.append(sample)
            if not typist.is_alive():
                break
    typist.join()
    figures = scene.video_figures(samples, trial.seconds) | traffic if video_x else {}
    while samples[-1].keys < first + len(pressed) and (sample := next(watching, None)):
        samples.append(sample)
    delays = [
        next((s.time - when for s in samples if s.keys > count and s.time > when), math.inf) * 1000
        for count, when in enumerate(pressed, first)
    ]
    return {
        "median, ms": percentile(delays, 50),
        "p99, ms": percentile(delays, 99),
        "keys lost": delays.count(math.inf),
    } | figures


def echo_video(trial):
    """The same, beside 960x720 of video."""
    return echo(trial, VIDEO_X)


def game(trial):
    """The same, of tiles that scroll beneath sprites."""
    return video(trial, "game")


def video(trial, kind="video"):
    """1280x720 of video, drawn at 60 Hz."""
    scene = Scene(trial, 0, kind)
    with trial.measuring() as traffic:
        samples = list(scene.samples(trial.seconds))
    return scene.video_figures(samples, trial.seconds) | {"PSNR, dB": scene.quality_db()} | traffic


def blackout(trial):
    """How soon video is current again after ten seconds in which every packet is lost."""
    scene, link = Scene(trial, 0), trial.network.link
    trial.network.change(dataclasses.replace(link, loss=100))
    time.sleep(BLACKOUT_SECONDS)
    trial.network.change(link)
    back = time.monotonic()
    current = (s.time for s in scene.samples(20) if scene.frame_time(s.frame) >= back)
    return {"recovery, ms": (next(current, math.inf) - back) * 1000}


def open_foot(trial, *command):
    desktop = trial.open_desktop()
    trial.peer.show("foot", *command)
    desktop.watch(lambda pixels: pixels.max() > 128 > np.median(pixels) > 0, "foot's text")
    time.sleep(trial.settings.warm_up)
    return desktop


def scroll(trial):
    """foot prints 60 lines a second."""
    desktop = open_foot(trial, sys.executable, "-c", SCROLLER)
    with trial.measuring() as traffic:
        seen = {p.tobytes() for p, _ in captures(desktop, Rect(0, 0, 256, 32), trial.seconds)}
    return {"updates/s": (len(seen) - 1) / trial.seconds, "kB/s": traffic["Mbit/s"] * 125}


def cpu_seconds(pids):
    tasks = (task for pid in pids for task in Path(f"/proc/{pid}/task").iterdir())
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


def pss_bytes(pid):
    lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("Pss:")) * 1024


def idle(trial):
    """What the product's own processes cost, at both ends, while foot waits at a prompt."""
    return idle_cost(trial, open_foot(trial, "sh"), "foot")


def product_pids(desktop, program):
    everyone = descendants()
    hosted = next(pid for pid, name in everyone.items() if name == program)
    others = {hosted, desktop.process.pid, *descendants(hosted), *descendants(desktop.process.pid)}
    tools = {"mws-robot", "mws-emulator"}
    return [pid for pid, name in everyone.items() if pid not in others and name not in tools]


def idle_cost(trial, desktop, program):
    pids = product_pids(desktop, program)
    before = cpu_seconds(pids)
    time.sleep(trial.seconds)
    return {
        "% of a core": (cpu_seconds(pids) - before) / trial.seconds * 100,
        "PSS, MB": sum(map(pss_bytes, pids)) / 1e6,
    }
