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

    def remove(self):
        self.file.unlink()
        self.shows_file(False)


@pytest.fixture
def sides(desktop, bus, laptop, terminal, workstation):
    """The local one shows a file, which takes longer to move than Qt waits for a silent pipe."""
    here = laptop.write("Here/a photo.raw", os.urandom(3_000_000))
    there = workstation.host.make_folder(workstation.host.home / "There") / here.name
    laptop.start("dolphin", here.parent)
    terminal.start("dolphin", there.parent, options={"MaxBandwidth": "8M"})
    made = []
    for file, x in [(here, 0), (there, 640)]:
        window = desktop.window(f"{file.parent.name} \N{EM DASH} Dolphin")
        window.resize(*SIZE)
        desktop.until(lambda window=window: window.rect.size == SIZE, "the new size")
        window.place(x, 150)
        made.append(Side(file, window))
    made[0].shows_file()
    made[1].shows_file(False)
    return made


def carry(source, target):
    """Returns with the file over the target, and the button down."""
    desktop = source.window.desktop
    desktop.move(*source.window.rect.at(*ICON))
    desktop.button(True)
    for side in (source, target):
        spot, wiggle = Rect(*side.window.rect.at(*BLANK), 8, 40), itertools.cycle([0, 2])

        def has_icon(spot=spot, wiggle=wiggle):
            desktop.move(*spot.at(next(wiggle), 0))
            return desktop.screenshot(spot).mean() < 245

        eventually(has_icon, "the drag's icon")


def drop_and_copy(desktop):
    """Where Dolphin's menu opens is Qt's guess. It is found by the red of Cancel, its last row."""
    desktop.button(False)

    def find_red(pixels):
        return np.argwhere(pixels[..., 0].astype(int) - pixels[..., 1] > 60)

    y, x = find_red(desktop.watch(lambda pixels: find_red(pixels).size, "the menu")).mean(axis=0)
    for step in (0, 2):
        desktop.move(int(x) + 40 + step, int(y) - COPY_ABOVE_CANCEL)
    desktop.click()


def test_a_file_is_dragged_there_and_back(desktop, bus, laptop, workstation, sides):
    here, there = sides
    wanted = hashes(here.file)
    carry(here, there)
    assert not pastes(workstation.host).exists()
    drop_and_copy(desktop)
    there.has(wanted)

    # Let go too soon, and the local Dolphin has not yet agreed.
    here.remove()
    carry(there, here)
    eventually(lambda: list(pastes(laptop).glob(".mws-part-*")), "the first bytes")
    desktop.button(False)
    eventually(lambda: "ready" in bus.notifications(1)[0]["summary"], "word that it is here")
    carry(there, here)
    drop_and_copy(desktop)
    here.has(wanted)
    assert len(list(pastes(laptop).iterdir())) == 1


def test_a_file_is_pasted_there_and_back(desktop, sides):
    wanted = hashes(sides[0].file)
    for source, target in (sides, sides[::-1]):
        source.window.command("focus")
        desktop.tap("Control_L", "a")
        desktop.tap("Control_L", "c")
        eventually(lambda: "text/uri-list" in desktop.host.run("wl-paste", "-l").stdout, "a copy")
        target.window.command("focus")
        desktop.tap("Control_L", "v")
        target.has(wanted)
        source.remove()
        desktop.host.run("wl-copy", "--clear")
