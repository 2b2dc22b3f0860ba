"""Long runs that look for growth. Each takes a Trial, and returns {figure: value}."""

import dataclasses
import itertools
import os
import random
import re
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

from support.events import eventually
from support.processes import descendants
from support.sessions import detach, wait_states
from support.sound import HUM, STEREO, SoundServer

SIZE, VIDEO_SIZE = (400, 300), (320, 240)
PASTE_BYTES = 100_000
TOOLS = {"mws-robot", "mws-emulator", "mws-puppet", "mws-sound-probe"}


class Census(NamedTuple):
    megabytes: float
    descriptors: int
    processes: int


def take_census():
    """Of the product at both ends. Memory is what no file backs, whatever the page cache does."""
    ours = [p for p, name in descendants().items() if name.startswith("mws") and name not in TOOLS]
    try:
        texts = "".join(Path(f"/proc/{pid}/status").read_text() for pid in ours)
        descriptors = sum(len(os.listdir(f"/proc/{pid}/fd")) for pid in ours)
    except (FileNotFoundError, ProcessLookupError):  # one was just leaving
        return take_census()
    kilobytes = sum(map(int, re.findall(r"Rss(?:Anon|Shmem):\s+(\d+)", texts)))
    return Census(kilobytes * 1024 / 1e6, descriptors, len(ours))


def growth(censuses):
    """The first quarter fills caches. A leak raises the least value; a passing peak does not."""
    quarter = max(len(censuses) // 4, 1)
    figures = {}
    for at, name in enumerate(["MB", "descriptors", "processes"]):
        figures[f"{name}, early"] = min(c[at] for c in censuses[quarter : 2 * quarter])
        figures[f"{name}, late"] = min(c[at] for c in censuses[-quarter:])
    return figures


def show(desktop, puppet, surface, title, size, x, **pattern):
    puppet.open(surface, title, size, before=[f"ignore-sizes {surface}"], **pattern)
    window = desktop.window(title)
    window.command("floating enable")
    window.resize(*size)
    window.place(x, 0)
    window.expect_pixels(puppet.picture(size, **pattern))
    return window


def churn(trial):
    """Growth over 1,000 rounds of a new session, and a detach and resume of an old one."""
    desktop, terminal = trial.open_desktop(), trial.peer.terminal
    puppet = terminal.puppet()
    show(desktop, puppet, 0, "kept", SIZE, 0)
    session, censuses = detach(puppet.process), []
    for phase in range(trial.settings.rounds):
        terminal.run("true", check=True)
        puppet.paint(0, SIZE, phase=phase)
        mwsc = terminal.start(arguments=[f"--resume={session}"])
        window = desktop.window("kept")
        window.command("floating enable")
        window.resize(*SIZE)
        window.expect_pixels(puppet.picture(SIZE, phase=phase))
        censuses.append(take_census())
        detach(mwsc)
        window.wait_closed()
    wait_states(trial.network.server, "detached")
    return {"rounds": len(censuses)} | growth(censuses)


def paste_each_way(trial, data):
    client, server = trial.network.client, trial.network.server
    copier = client.start("wl-copy", "--foreground", "--type", "text/plain", stdin=subprocess.PIPE)
    with copier.stdin:
        copier.stdin.write(data)
    inside = ["mwsctl", "run", "sh", "-c"]
    pasted = server.write("pasted", "")

    def arrived():
        server.run(*inside, "wl-paste --no-newline >pasted", check=True)
        return eventually(lambda: pasted.stat().st_size == len(data), "a paste")

    eventually(lambda: arrived() and pasted.read_bytes() == data, "the desktop's copy")
    server.write("copied", data[::-1])
    server.run(*inside, "wl-copy --type text/plain <copied", check=True)
    eventually(
        lambda: client.run("wl-paste", "--no-newline", text=False).stdout == data[::-1],
        "the session's copy",
    )
    copier.finish()


def soak(trial):
    """Growth over 30 minutes of windows, video, sound and clipboard under changing loss."""
    desktop, link = trial.open_desktop(), trial.network.link
    sound = SoundServer(trial.network.client)
    sound.add_device("Audio/Sink", "drain", STEREO, stdout=subprocess.DEVNULL)
    puppet = trial.peer.terminal.puppet(beside=HUM, arguments=["--encoding", "av1"])
    film = show(desktop, puppet, 0, "film", VIDEO_SIZE, 0, kind="video")
    puppet.do("animate 0 30")
    chance, censuses = random.Random(trial.settings.seed), []
    end = time.monotonic() + trial.seconds
    for turn in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count()):
        loss, burst = chance.choice([0, 0.5, 1, 3, 5]), chance.choice([1, 4])
        trial.network.change(dataclasses.replace(link, loss=loss, burst=burst))
        window = show(desktop, puppet, 1, f"page {turn}", SIZE, 500, seed=turn)
        puppet.popup(2, 1, (20, 20), (100, 80), seed=turn)
        paste_each_way(trial, chance.randbytes(PASTE_BYTES))
        puppet.do("destroy", 2)
        puppet.do("destroy", 1)
        window.wait_closed()
        time.sleep(2)
        censuses.append(take_census())
    puppet.paint(0, VIDEO_SIZE, "video", phase=1)
    film.expect_pixels(puppet.picture(VIDEO_SIZE, "video", phase=1))
    sound.add_speaker("last").listen()
    return {"rounds": len(censuses)} | growth(censuses)
