"""What a guest on a bad link costs the owner. Each takes a Trial."""

import statistics
import time

from display import VIDEO_X, Scene, time_echoes
from links import NAMED, SERVER
from support.desktop import Desktop
from support.guests import ctl, invite, join

ROUNDS = 3
# Large enough to show the owner's window unscaled.
GUEST_SCREEN = (1440, 810)
# The guest's desktop and decoder stand for another machine, so they get only the time that is left.
YIELDING = ["sh", "-c", '{ echo 19 >/proc/self/autogroup; } 2>/dev/null; exec nice -n 19 "$@"', "-"]


def guest(trial, video_x=None):
    """Typing, by turns alone and before a guest on lossy."""
    workstation = trial.peer.terminal.workstation
    workstation.daemon.stop()
    workstation.start(Guests="yes")
    branch = trial.network.add_branch(NAMED["lossy"], trial.settings.seed)
    branch.client.prefix += YIELDING
    abroad, scene = Desktop(branch.client, GUEST_SCREEN), Scene(trial, video_x)
    alone, watched, rates = [], [], []
    for _ in range(ROUNDS):
        alone.append(time_echoes(trial, scene))
        mwsc = join(abroad.host, invite(workstation.host, "--all"), address=SERVER)
        ctl(workstation.host, "admit")
        abroad.window("[watching] scene")
        time.sleep(trial.settings.warm_up)
        began, (before, _) = time.monotonic(), branch.change()
        watched.append(time_echoes(trial, scene))
        rates.append((branch.change()[0] - before) * 8 / (time.monotonic() - began) / 1e6)
        assert mwsc.poll() is None, "the guest left early"
        ctl(workstation.host, "unshare")
        mwsc.finish()
        time.sleep(trial.settings.warm_up)

    def median(runs, figure):
        return statistics.median(run[figure] for run in runs)

    return {
        "echo alone, ms": median(alone, "median, ms"),
        "with a guest, ms": median(watched, "median, ms"),
        "ratio": median(watched, "median, ms") / median(alone, "median, ms"),
        "p99 alone, ms": median(alone, "p99, ms"),
        "p99 with a guest, ms": median(watched, "p99, ms"),
        "guest, Mbit/s": statistics.median(rates),
    }


def guest_video(trial):
    """The same beside video, which fills the guest's link."""
    return guest(trial, VIDEO_X)
