"""Compares Mercurius with the installed peers over emulated links, and prints a table."""

import argparse
import contextlib
import os
import shlex
import signal
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import bulk
import chart
import cluster
import crowd
import demos
import display
import endurance
import everyday
import games
import menu
import screens
import sessions
import sharing
import sound
import transfers
from links import NAMED, SWEEP, Network, parse_link
from peers import BARE, PEERS, SCREEN, make_x11_folder
from support.desktop import Desktop
from support.install import SOURCE, Install
from support.processes import Sandbox

DISPLAYS = ["mws", "waypipe", "wayvnc", "xpra"]
WINDOWED = ["mws", "waypipe"]


class Measurement(NamedTuple):
    run: Callable
    links: list[str]
    peers: list[str]
    seconds: float = 4
    only_if_named: bool = False


MEASUREMENTS = {
    "echo": Measurement(display.echo, ["lan", "lossy"], DISPLAYS, 8),
    "echo-video": Measurement(display.echo_video, ["lan", "wan", "lossy"], DISPLAYS, 8),
    "scroll": Measurement(display.scroll, ["lan", "wan"], DISPLAYS),
    "video": Measurement(display.video, ["lan", "wan", "lossy"], DISPLAYS),
    "game": Measurement(display.game, ["wan"], DISPLAYS),
    "launch": Measurement(screens.launch, ["wan"], ["mws", "waypipe-ssh"]),
    "firefox": Measurement(screens.firefox, ["100,0,50"], WINDOWED),
    "kate": Measurement(screens.kate, ["100,0,50"], WINDOWED),
    "key-cost": Measurement(screens.key_cost, ["lan"], ["mws"]),
    "scroll-4k": Measurement(screens.scroll_4k, ["lan"], WINDOWED),
    "memory": Measurement(screens.memory, ["lan"], ["mws"]),
    "bulk": Measurement(bulk.bulk, ["wan", "lossy", "wan,loss=3", "loopback"], ["mws", "tcp"]),
    "share-tcp": Measurement(bulk.share_tcp, ["wan"], ["mws"], 10),
    "share-self": Measurement(bulk.share_self, ["wan"], ["mws"], 10),
    "blackout": Measurement(display.blackout, ["wan"], DISPLAYS),
    "idle": Measurement(display.idle, ["lan"], DISPLAYS, 10),
    "windows": Measurement(everyday.windows, ["lan"], ["mws"], 8),
    "paste": Measurement(everyday.paste, ["wan"], ["mws"], 4),
    "files": Measurement(transfers.files, ["lan", "lossy"], ["mws"], 6, only_if_named=True),
    "menu": Measurement(everyday.menu, ["wan"], ["mws", "local"]),
    "guest": Measurement(sharing.guest, ["lan"], ["mws"], 5),
    "guest-video": Measurement(sharing.guest_video, ["lan"], ["mws"], 5),
    "sound": Measurement(sound.sound, ["lan", "wan"], ["mws"], 10),
    "sound-video": Measurement(sound.sound_video, ["wan", "lossy"], ["mws"], 60),
    "lip-sync": Measurement(sound.lip_sync, ["wan"], ["mws"], 12),
    "vkcube": Measurement(games.vkcube, ["lan"], ["mws"], 6),
    "layer": Measurement(games.layer, ["lan"], ["mws"]),
    "resume": Measurement(sessions.resume, ["lan", "wan"], ["mws"]),
    "second": Measurement(menu.second, ["wan", "20,100,100"], ["mws"]),
    "detached": Measurement(sessions.detached, ["lan"], ["mws"], 10),
    "crowd": Measurement(crowd.crowd, ["lan"], ["mws"], 8),
    "cluster": Measurement(cluster.cluster, ["loopback"], ["mws"], 8, only_if_named=True),
    "churn": Measurement(endurance.churn, ["lan"], ["mws"], only_if_named=True),
    "soak": Measurement(endurance.soak, ["wan"], ["mws"], 1800, only_if_named=True),
    "breakout": Measurement(demos.breakout, ["wan"], ["mws"], 5),
    "cube": Measurement(demos.cube, ["lan"], ["mws"], 10),
    "sweep": Measurement(display.echo_video, SWEEP, ["mws"], 3),
}


class Trial:
    """One peer on one link, on machines that are made for it."""

    def __init__(self, sandbox, peer, link, seconds, settings):
        self.settings = settings
        self.seconds = seconds
        self.screen = SCREEN
        self.network = Network(sandbox, link, settings.seed)
        self.network.use_tcp(settings.tcp)
        self.peer = peer(self.network, settings)

    def open_desktop(self):
        # At 1000 Hz, the wait for the next refresh adds little to any delay.
        return Desktop(self.network.client, self.screen, 1000, BARE, xwayland=self.peer.needs_x11)

    @contextlib.contextmanager
    def measuring(self):
        """The timed part. Gives a dictionary that then holds the downward traffic."""
        traffic, start, before = {}, time.monotonic(), self.network.change()
        with self.network.following(self.settings.change):
            yield traffic
        offered, overflowed = (b - a for a, b in zip(before, self.network.change(), strict=True))
        traffic["Mbit/s"] = offered * 8 / (time.monotonic() - start) / 1e6
        traffic["% overflow"] = overflowed / max(offered, 1) * 100


def run_trial(install, measurement, peer, link, settings):
    """Returns its figures, or None after saying why not."""
    sandbox, figures = Sandbox(install), None
    try:
        seconds = settings.seconds or measurement.seconds
        figures = measurement.run(Trial(sandbox, PEERS[peer], parse_link(link), seconds, settings))
    except (OSError, EOFError) as error:
        print(f"{peer} failed on {link}: {error}", file=sys.stderr)
    finally:
        if settings.verbose or not figures:
            print(sandbox.logs(), file=sys.stderr)
        # Closing kills what is left behind. Only for our own processes is that a failure.
        with contextlib.suppress(*([] if peer == "mws" else [AssertionError])):
            sandbox.close()
    return figures


def run_trials(install, measurement, peer, link, settings):
    """Each figure's median over the runs; None if any failed."""
    runs = [run_trial(install, measurement, peer, link, settings) for _ in range(settings.runs)]
    if not all(runs):
        return None
    return {figure: statistics.median(run[figure] for run in runs) for figure in runs[0]}


def print_row(labels, cells):
    padded = [f"{label:{width}}" for label, width in zip(labels, [11, 27, 20], strict=True)]
    print("|", " | ".join([*padded, *(f"{cell:>8}" for cell in cells)]), "|", flush=True)


def format_cell(results, peer, figure):
    if peer not in results:
        return ""
    if results[peer] is None:
        return "failed"
    value = results[peer][figure]
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}" if value >= 1 else f"{value:.2g}"


def plan(settings):
    """{measurement: the peers that can take it}, for those that were asked for."""
    for name in settings.peer or PEERS:
        if missing := PEERS[name].missing():
            print(f"leaving out {name}: {', '.join(missing)} not installed", file=sys.stderr)
    planned = {}
    quick = [name for name, m in MEASUREMENTS.items() if not m.only_if_named]
    for name in settings.measurement or quick:
        usual = MEASUREMENTS[name].peers
        able = [*DISPLAYS, "local"] if MEASUREMENTS[name].run.__module__ == "display" else usual
        asked = settings.peer or usual
        planned[name] = [peer for peer in asked if peer in able and not PEERS[peer].missing()]
    return planned


def compare(install, settings):
    planned = plan(settings)
    columns = [peer for peer in PEERS if any(peer in peers for peers in planned.values())]
    print_row(["Measurement", "Link", "Figure"], columns)
    print_row(["---"] * 3, ["---:"] * len(columns))
    all_ran, everything = True, {}
    for name, peers in planned.items():
        measurement = MEASUREMENTS[name]
        for link in settings.link or measurement.links:
            results = {p: run_trials(install, measurement, p, link, settings) for p in peers}
            everything[name, link] = results
            all_ran &= all(results.values())
            labels = [name, link]
            for figure in next(filter(None, results.values()), [""] if results else []):
                print_row([*labels, figure], [format_cell(results, p, figure) for p in columns])
                labels = ["", ""]
    if settings.chart:
        settings.chart.write_text(chart.draw(everything))
    return all_ran


def link(text):
    parse_link(text)
    return text


def change(text):
    seconds, fields = text.split(":")
    parse_link(fields, NAMED["lan"])
    return float(seconds), fields


def parse_arguments():
    summaries = [f"  {name:12}{m.run.__doc__}" for name, m in MEASUREMENTS.items()]
    summaries[-1] = f"  {'sweep':12}echo-video on {len(SWEEP)} links."
    parser = argparse.ArgumentParser(
        "contrib/bench",
        description=__doc__,
        epilog="measurements (by default, all but the longest):\n" + "\n".join(summaries),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("measurement", nargs="*", choices=MEASUREMENTS, metavar="measurement")
    add("--peer", action="append", choices=PEERS, help="may be repeated")
    add(
        "--link",
        action="append",
        type=link,
        help=f"{', '.join(NAMED)} or MBIT,RTT_MS,QUEUE_MS; then any of "
        ",jitter=MS ,loss=PERCENT ,burst=PACKETS ,reorder=PERCENT; may be repeated",
    )
    add("--change", action="append", type=change, default=[], help="as in 2:mbit=5, after 2 s")
    add("--seconds", type=float, help="the length of each timed part")
    add("--rounds", type=int, default=1000, help="of churn")
    add("--megabytes", type=int, help="of files (default: one for each Mbit/s of the link)")
    add("--runs", type=int, default=1, help="give the median of this many")
    add("--chart", type=Path, help="also draw the main figures into this SVG file")
    add("--warm-up", type=float, default=1.5, help="seconds before it")
    add("--seed", type=int, default=1, help="for the link's losses and the typist")
    add("--tcp", default="bbr", help="the peers' congestion control (default: bbr)")
    add("--mwsc", type=shlex.split, default=[], help="more options, as in --mwsc=--stats")
    add("--build-only", action="store_true", help="build, and measure nothing")
    add("-v", "--verbose", action="store_true", help="show what the programs logged")
    return parser.parse_intermixed_args()


def main():
    settings = parse_arguments()
    if os.getuid() != 0:
        sys.exit("contrib/bench: making network namespaces takes root; run it with sudo")
    make_x11_folder()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it cleans up
    with tempfile.TemporaryDirectory(prefix="mws-install-", dir="/tmp") as folder:
        install = Install(SOURCE / os.environ["MWS_BUILD"], Path(folder))
        sys.exit(0 if settings.build_only or compare(install, settings) else 1)


if __name__ == "__main__":
    main()
