"""Measurements of moving files. Each takes a Trial, and returns {figure: value}."""

import os
import re
import shutil
import time
from pathlib import Path

from display import Scene, time_echoes
from everyday import compare_echoes
from peers import Ssh
from support.events import eventually
from support.files import URIS, contents, downloads, hashes, pastes, to_uris
from support.processes import descendants

MB = 10**6
PATIENCE_SECONDS = 900


def make_noise(host, megabytes):
    path = host.write("noise", b"")
    with path.open("wb") as file:
        for _ in range(megabytes):
            file.write(os.urandom(MB))
        os.fsync(file)
    return path


def seconds_for(host, *command):
    began = time.monotonic()
    host.run(*command, check=True, timeout=PATIENCE_SECONDS)
    return time.monotonic() - began


def check_and_remove(folder, wanted):
    (copy,) = folder.rglob("noise")
    assert hashes(copy) == wanted
    shutil.rmtree(folder)


def peak_mb(*names):
    """The greatest resident size that any process of these names has had."""
    pids = [pid for pid, name in descendants().items() if name in names]
    sizes = [re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{p}/status").read_text())[1] for p in pids]
    return max(map(int, sizes)) * 1024 / MB


def time_scp(trial, ssh, noise, algorithm):
    """Without the time for its login, which a session has behind it."""
    client = trial.network.client
    trial.network.use_tcp(algorithm)
    login = seconds_for(client, *ssh.copy(trial.network.server.write("empty", ""), "copy"))
    whole = seconds_for(client, *ssh.copy(noise, "copy"))
    (client.home / "copy").unlink()
    return whole - login


def files(trial):
    """A file of --megabytes, sent down and pasted up, beside scp; and typing meanwhile."""
    server, client = trial.network.server, trial.network.client
    megabytes = trial.settings.megabytes or round(min(trial.network.link.mbit, 1000))
    noise = make_noise(server, megabytes)
    wanted = hashes(noise)
    client.write(".config/mws/config", "ConfirmFiles no\n")
    scene = Scene(trial)
    alone = time_echoes(trial, scene)

    seconds = {"send": seconds_for(server, "mwsctl", "send", noise)}
    check_and_remove(downloads(client), wanted)
    ssh = Ssh(trial.network, trial.settings)
    seconds["scp, BBR"] = time_scp(trial, ssh, noise, "bbr")
    seconds["scp, CUBIC"] = time_scp(trial, ssh, noise, "cubic")

    # A hole costs no disk here, and lasts longer than the typing.
    endless = server.write("endless", "")
    os.truncate(endless, round(trial.seconds * 2 * min(trial.network.link.mbit, 4000) / 8 * MB))
    sender = server.start("mwsctl", "send", endless)
    eventually(lambda: contents(downloads(client)), "the transfer")
    beside = time_echoes(trial, scene)
    assert sender.poll() is None, "the transfer ended before the typing"
    sender.stop()
    eventually(lambda: not contents(downloads(client)), "the part to go")

    # Both machines share a disk and an account, so the file need not be made twice.
    with client.write("copied", to_uris(noise)).open() as copied:
        client.start("wl-copy", "--foreground", "--type", URIS, stdin=copied)
    scene.puppet.events.take(lambda event: event == "selection", "the offer")
    began = scene.puppet.do("paste-list")
    scene.puppet.send("read-list")
    scene.puppet.expect("listed .+", PATIENCE_SECONDS)
    seconds["paste"] = time.monotonic() - began
    check_and_remove(pastes(server), wanted)

    return (
        {f"{name}, Mbit/s": megabytes * 8 / taken for name, taken in seconds.items()}
        | {f"send : {name}": seconds[name] / seconds["send"] for name in seconds if "scp" in name}
        | compare_echoes(alone, beside)
        | {"helper's peak, MB": peak_mb("mws-files", "mwsc-files")}
        | {f"{name} peak, MB": peak_mb(name) for name in ("mws-link", "mws-session", "mwsc")}
    )
