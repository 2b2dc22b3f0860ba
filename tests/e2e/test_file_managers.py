"""Files between a local Dolphin and a remote one."""

import itertools
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from support.desktop import Rect, Window
from support.events import eventually
from support.files import hashes, pastes
from support.programs import click

pytestmark = pytest.mark.slow

SIZE = (620, 400)
# Places in a window: the middle of the first icon, and a blank part of the view.
ICON, BLANK = (313, 90), (400, 280)
COPY_ABOVE_CANCEL = 59


class Side(NamedTuple):
    file: Path
    window: Window

    def shows_file(self, wanted=True):
        spot = Rect(*self.window.rect.at(*ICON), 8, 8)
        low, high = (100, 245) if wanted else (245, 256)
        self.window.desktop.watch(lambda pixels: low < pixels.mean() < high, "the view", spot)

    def has(self, wanted):
        eventually(lambda: self.file.exists() and hashes(self.file) == wanted, "the file")
        self.shows_file()

    def shows_focus(self, wanted):
        bar = Rect(*self.window.rect.at(180, 20), 8, 8)
        self.window.desktop.watch(lambda p: (p.mean() < 232) == wanted, "the tool bar", bar)

    def take_focus(self, other):
        other.window.command("focus")  # sway leaves the keyboard behind on a click in a menu
        self.window.command("focus")
        self.shows_focus(True)
        other.shows_focus(False)

    def remove(self):
        self.file.unlink()
        self.shows_file(False)


@pytest.fixture
def sides(desktop, bus, laptop, terminal, workstation):
    """The local one shows a file, which takes longer to move than Qt waits for a silent pipe."""
    here = laptop.write("Here/a photo.raw", os.urandom(3_000_000))
    there = workstation.host.make_folder(workstation.host.home / "There") / here.name
    laptop.start("dolphin", here.parent)
    slow, trace = {"MaxBandwidth": "8M"}, {"MWS_DEBUG": "wire"}
    terminal.mwsc = terminal.start("dolphin", there.parent, options=slow, env=trace)
    made = []
    for file, x in [(here, 0), (there, 640)]:
        window = desktop.window(f"{file.parent.name} \N{EM DASH} Dolphin")
        window.resize(*SIZE)
        desktop.until(lambda window=window: window.rect.size == SIZE, "the new size")
        window.place(x, 150)
        made.append(Side(file, window))
    gap, corner = Rect(624, 100, 8, 600), Rect(1240, 500, 8, 8)
    desktop.watch(lambda pixels: not pixels.any(), "the windows apart", gap)
    desktop.watch(lambda pixels: pixels.all(), "the second window", corner)
    made[0].shows_file()
    made[1].shows_file(False)
    return made


def carry(source, target):
    """Returns with the file over the target, and the button down."""
    desktop = source.window.desktop
    source.take_focus(target)
    desktop.move(*source.window.rect.at(*ICON))
    desktop.button(True)
    for side in (source, target):
        spot, wiggle = Rect(*side.window.rect.at(*BLANK), 8, 20), itertools.cycle([0, 2])

        def has_icon(spot=spot, wiggle=wiggle):
            desktop.move(*spot.at(16 + next(wiggle), -10))  # the cursor stays clear of the spot
            return desktop.screenshot(spot).mean() < 245

        eventually(has_icon, "the drag's icon")


def drop_and_copy(desktop, target, mwsc):
    """Where Dolphin's menu opens is Qt's guess. It is found by the red of Cancel, its last row."""
    wiggle = itertools.cycle([0, 2])

    def is_accepted():
        desktop.move(*target.window.rect.at(BLANK[0] + next(wiggle), BLANK[1]))
        last = [line for line in mwsc.err.items if "DRAG_STATUS" in line][-1:]
        return last and "status=0, action=1" in last[0]

    eventually(is_accepted, "Dolphin's answer")
    desktop.button(False)

    def find_red(pixels):
        return np.argwhere(pixels[..., 0].astype(int) - pixels[..., 1] > 60)

    y, x = find_red(desktop.watch(lambda pixels: find_red(pixels).size, "the menu")).mean(axis=0)
    for step in (0, 2):
        desktop.move(int(x) + 40 + step, int(y) - COPY_ABOVE_CANCEL)
    desktop.click()


def test_a_file_is_dragged_there_and_back(desktop, bus, laptop, terminal, workstation, sides):
    here, there = sides
    wanted = hashes(here.file)
    click(there.window, *BLANK)  # Qt cannot open a menu before its first input
    carry(here, there)
    assert not pastes(workstation.host).exists()
    drop_and_copy(desktop, there, terminal.mwsc)
    there.has(wanted)

    # Let go too soon, and the local Dolphin has not yet agreed.
    here.remove()
    carry(there, here)
    eventually(lambda: list(pastes(laptop).glob(".mws-part-*")), "the first bytes")
    desktop.button(False)
    eventually(lambda: "ready" in bus.notifications(1)[0]["summary"], "word that it is here")
    carry(there, here)
    drop_and_copy(desktop, here, terminal.mwsc)
    here.has(wanted)
    assert len(list(pastes(laptop).iterdir())) == 1


def test_a_file_is_pasted_there_and_back(desktop, sides):
    wanted = hashes(sides[0].file)
    for source, target in (sides, sides[::-1]):
        source.take_focus(target)
        desktop.tap("Control_L", "a")
        desktop.tap("Control_L", "c")
        eventually(lambda: "text/uri-list" in desktop.host.run("wl-paste", "-l").stdout, "a copy")
        target.take_focus(source)
        desktop.tap("Control_L", "v")
        target.has(wanted)
        source.remove()
        desktop.host.run("wl-copy", "--clear")
