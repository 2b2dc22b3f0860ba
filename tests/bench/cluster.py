"""What a session costs on a Slurm cluster. Each takes a Trial, and returns {figure: value}."""

import contextlib
import os
import statistics
import subprocess
import time

from display import cpu_seconds, pss_bytes
from sessions import FOOT
from support.cluster import Cluster
from support.desktop import Desktop
from support.fleet import private_network
from support.processes import descendants
from support.server import Server

SLURM = ["mwsc", "--slurm", "xavier"]
ROUTES = {
    "ssh": ["mwsc", "--proxy-command", "ssh -l ada xavier mwsd --stdio", "xavier"],
    "srun": SLURM,
}
ECHOES = 100
BULK_BYTES = 100 * 10**6


def sides(cluster):
    """The processes that sessions add on the login node, and on the compute nodes."""

    def network(pid):
        return os.readlink(f"/proc/{pid}/ns/net")

    nodes = {network(each.holder.pid) for each in cluster.networks.values()}
    found = {"login node": [], "compute node": []}
    for pid, name in descendants().items():
        if network(pid) in nodes and name.startswith(("mws", "slurmstepd")):
            found["compute node"].append(pid)
        elif name in ("sshd-session", "mws-slurm", "srun"):
            found["login node"].append(pid)
    return found


def rest(trial, cluster):
    desktop = Desktop(cluster.laptop)
    mwsc = cluster.laptop.start(*SLURM, *FOOT)
    desktop.window(app_id="foot")
    time.sleep(trial.settings.warm_up)
    pids = sides(cluster)
    before = {side: cpu_seconds(each) for side, each in pids.items()}
    time.sleep(trial.seconds)
    figures = {}
    for side, each in pids.items():
        figures[f"{side}, MB"] = sum(map(pss_bytes, each)) / 1e6
        figures[f"{side}, % of a core"] = (cpu_seconds(each) - before[side]) / trial.seconds * 100
    mwsc.stop()
    cluster.close()
    return figures


def echo_ms(mwsc):
    time.sleep(0.05)
    began = time.monotonic()
    mwsc.stdin.write(b"x")
    assert mwsc.stdout.read(1) == b"x"
    return (time.monotonic() - began) * 1000


def carry(cluster, name, argv):
    """A byte there and back, and then many back."""
    command = f"dd bs=1 count={ECHOES} status=none; head -c {BULK_BYTES} /dev/zero; cat"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    mwsc = cluster.laptop.start(*argv, command, **pipes)
    delays = sorted(echo_ms(mwsc) for _ in range(ECHOES))
    login = sides(cluster)["login node"]
    began, before, left = time.monotonic(), cpu_seconds(login), BULK_BYTES
    while left:
        left -= len(chunk := mwsc.stdout.read(left))
        assert chunk
    figures = {
        f"{name}: echo, ms": statistics.median(delays),
        f"{name}: p95, ms": delays[ECHOES * 95 // 100],
        f"{name}: Mbit/s": BULK_BYTES * 8 / (time.monotonic() - began) / 1e6,
        f"{name}: login CPU s/GB": (cpu_seconds(login) - before) / BULK_BYTES * 1e9,
    }
    mwsc.stdin.close()
    assert mwsc.finish() == 0
    return figures


def cluster(trial):
    """A foot at rest in a job of a real Slurm; and echo and bulk, beside plain ssh."""
    with private_network():
        site = Server(trial.network.client.sandbox)
        site.write("hosts", "127.0.0.1 localhost xavier\n")
        site.write("resolv.conf", "nameserver 127.0.0.1\n")
        with contextlib.closing(Cluster(site)) as opened:
            figures = rest(trial, opened)
            for name, argv in ROUTES.items():
                figures |= carry(opened, name, argv)
    return figures
