"""Measurements of what the user hears. Each takes a Trial, and returns {figure: value}."""

import math
import os
import shutil
import time

import numpy as np

from display import Scene, captures, cpu_seconds, percentile
from support.desktop import Rect
from support.processes import descendants
from support.sound import HUM, SoundServer, tone, wav

PIP_PERIOD = 0.5
FILM_SIZE, FILM_HZ = (640, 360), 30


def open_speaker(trial):
    server = SoundServer(trial.network.client, quantum=None)
    # These two stand for a sound card, which does not wait its turn for a core.
    for process in server.process, server.speaker.process:
        for thread in os.listdir(f"/proc/{process.pid}/task"):
            os.setpriority(os.PRIO_PROCESS, int(thread), -15)
    return server.speaker


def listen(trial, speaker):
    """Returns each frame's time and samples over the timed part, and the traffic."""
    speaker.listen()
    time.sleep(trial.settings.warm_up)
    speaker.forget()
    with trial.measuring() as traffic:
        time.sleep(trial.seconds)
    return *timeline(speaker), traffic


def timeline(speaker):
    cycles = list(speaker.cycles())
    times = [start + np.arange(len(frames)) / speaker.rate for start, frames in cycles]
    return np.concatenate(times), np.concatenate([frames for _, frames in cycles])


def onsets(times, samples):
    """When each pip begins."""
    loud = times[np.abs(samples) > 0.25]
    return loud[1:][np.diff(loud) > PIP_PERIOD / 4]


def hum_figures(times, frames):
    delays = onsets(times, frames[:, 1]) % PIP_PERIOD * 1000
    # The hum's peaks come every half millisecond. This counts a cycle that the terminal missed too.
    holes = np.diff(times[np.abs(frames[:, 0]) > 0.25]) * 1000
    gaps = holes[holes > 1.5]
    return {
        "delay, median, ms": percentile(delays, 50),
        "delay, most, ms": max(delays, default=math.inf),
        "gaps": len(gaps),
        "gaps over 5 ms": int((gaps > 5).sum()),
        "longest gap, ms": max(gaps, default=0),
    }


def sound(trial):
    """Stereo from the session's speaker to the terminal's, and its cost."""
    speaker = open_speaker(trial)
    mwsc = trial.peer.show(HUM)
    speaker.listen()
    everyone = descendants()
    monitor = next(pid for pid, name in everyone.items() if name == "mws-monitor")
    session = [pid for pid, name in descendants(monitor).items() if name != "mws-sound-probe"]
    links = [pid for pid, name in everyone.items() if name == "mws-link"]
    ends = {"workstation": session + links, "terminal": [mwsc.pid]}
    began, before = time.monotonic(), {end: cpu_seconds(pids) for end, pids in ends.items()}
    times, frames, traffic = listen(trial, speaker)
    elapsed = time.monotonic() - began
    costs = {f"{e}, % core": (cpu_seconds(p) - before[e]) / elapsed * 100 for e, p in ends.items()}
    return hum_figures(times, frames) | costs | {"Mbit/s": traffic["Mbit/s"]}


def sound_video(trial):
    """The same, beside 1280x720 of video."""
    speaker = open_speaker(trial)
    Scene(trial, 0)
    trial.network.server.run("mwsctl", "run", HUM, check=True)
    times, frames, traffic = listen(trial, speaker)
    return hum_figures(times, frames) | {"Mbit/s": traffic["Mbit/s"]}


def write_film(host, seconds):
    """Grain that pans, with a flash in the middle and a pip as each second begins."""
    width, height = FILM_SIZE
    grain = np.random.default_rng(1).integers(40, 140, (height, width), np.uint8)
    parts = [f"YUV4MPEG2 W{width} H{height} F{FILM_HZ}:1 Cmono\n".encode()]
    for frame in range(seconds * FILM_HZ):
        picture = np.roll(grain, 3 * frame, axis=1)
        if frame % FILM_HZ < FILM_HZ // 4:
            picture[height // 2 - 32 : height // 2 + 32, width // 2 - 32 : width // 2 + 32] = 235
        parts += [b"FRAME\n", picture.tobytes()]
    host.write("film.y4m", b"".join(parts))
    pips = np.tile(np.pad(tone(2000, 0.02), (0, 47040)), seconds)
    host.write("film.wav", wav([tone(1000, seconds), pips]))


def lip_sync(trial):
    """How long after its pip each flash shows, in a film that mpv plays."""
    if not shutil.which("mpv"):
        raise OSError("mpv is not installed; run: contrib/env --long true")
    settling = 3
    write_film(trial.network.server, math.ceil(trial.seconds) + settling + 5)
    desktop, speaker = trial.open_desktop(), open_speaker(trial)
    mpv = "mpv --no-config --really-quiet --vo=wlshm --profile=sw-fast --ao=pipewire --fs --osc=no"
    trial.peer.show(f"{mpv} --audio-file=film.wav film.y4m")
    speaker.listen()
    time.sleep(settling)
    speaker.forget()
    width, height = desktop.screen.size
    seen = list(captures(desktop, Rect(width // 2, height // 2, 8, 8), trial.seconds))
    lit = [pixels.mean() > 200 for pixels, _ in seen]
    flashes = [seen[i][1] for i in range(1, len(seen)) if lit[i] and not lit[i - 1]]
    times, frames = timeline(speaker)
    pips = onsets(times, frames[:, 1])
    lags = [(flash - pips[np.abs(pips - flash).argmin()]) * 1000 for flash in flashes[1:-1]]
    return {
        "picture lag, ms": percentile(lags, 50),
        "furthest, ms": max(lags, key=abs, default=math.inf),
    }
