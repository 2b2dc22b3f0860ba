"""Measurements of a command's output. Each takes a Trial, and returns {figure: value}."""

import os
import random
import select
import time

from links import NAMED
from peers import Tcp


def start_stream(trial, peer):
    """Endless output that does not compress; returns the pipe on which it arrives."""
    server = trial.network.server
    if not (server.home / "spout").exists():
        server.write("noise", random.Random(1).randbytes(16 << 20))
        server.write("spout", "#!/bin/sh\nwhile cat noise; do :; done\n", 0o700)
    pipe = peer.stream("./spout").stdout
    trial.network.server.sandbox.cleanups.enter_context(pipe)
    if not select.select([pipe], [], [], 30)[0]:
        raise TimeoutError("no output came")
    return pipe.fileno()


def drain(pipes, seconds):
    """Each pipe's rate over this long, in Mbit/s."""
    totals, end = dict.fromkeys(pipes, 0), time.monotonic() + seconds
    with open(os.devnull, "wb") as sink:
        while (left := end - time.monotonic()) > 0:
            for pipe in select.select(pipes, [], [], left)[0]:
                if not (count := os.splice(pipe, sink.fileno(), 1 << 20)):
                    raise EOFError("the output ended")
                totals[pipe] += count
    return [total * 8 / seconds / 1e6 for total in totals.values()]


def race(trial, *peers):
    pipes = [start_stream(trial, peer) for peer in peers]
    drain(pipes, trial.settings.warm_up)
    with trial.measuring() as traffic:
        rates = drain(pipes, trial.seconds)
    return rates, traffic


def bulk(trial):
    """A command's output, as fast as it will go; on loopback, beside bare usrsctp."""
    link = trial.network.link
    if link == NAMED["loopback"]:
        bare = float(trial.network.server.run("mws-bare-sctp", trial.seconds, check=True).stdout)
        (rate,), _ = race(trial, trial.peer)
        return {"Mbit/s": rate, "bare usrsctp, Mbit/s": bare, "ratio": rate / bare}
    (rate,), traffic = race(trial, trial.peer)
    return {
        "Mbit/s": rate,
        "% of link": rate / link.mbit * 100,
        "% overflow": traffic["% overflow"],
    }


def share_tcp(trial):
    """Bulk output beside one TCP CUBIC flow."""
    trial.network.use_tcp("cubic")
    (ours, theirs), _ = race(trial, trial.peer, Tcp(trial.network, trial.settings))
    capacity = trial.network.link.mbit
    return {"% of link": ours / capacity * 100, "CUBIC's %": theirs / capacity * 100}


def share_self(trial):
    """Bulk output from two sessions at once."""
    rates, _ = race(trial, trial.peer, trial.peer)
    return {
        "% of link, both": sum(rates) / trial.network.link.mbit * 100,
        "larger : smaller": max(rates) / min(rates) if min(rates) else float("inf"),
    }
