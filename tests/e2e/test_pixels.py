"""What a remote program draws is, pixel for pixel, what the same program draws locally."""

import itertools
import random

import numpy as np
import pytest

from support.desktop import describe_difference
from support.foot import Foot
from support.workstation import Terminal, Workstation

HALF = 640


@pytest.mark.parametrize("size", [(1, 1), (2, 21), (65, 63), (641, 479), (1277, 797)], ids=str)
def test_odd_sizes(desktop, terminal, size):
    puppet = terminal.puppet()
    puppet.open(0, "odd", size)
    window = desktop.window("odd")
    for kind, phase in [("text", 0), ("text", 3), ("noise", 0), ("video", 5), ("text", 1)]:
        puppet.paint(0, size, kind, phase=phase)
        window.expect_pixels(puppet.picture(size, kind, phase=phase))


@pytest.mark.parametrize("plain", ["workstation", "terminal", "workstation terminal"])
def test_the_whole_path_without_vector_code(sandbox, desktop, laptop, plain):
    workstation, size = Workstation(sandbox.host("workstation")), (643, 477)
    terminal = Terminal(laptop, workstation)
    for end in plain.split():
        {"workstation": workstation, "terminal": terminal}[end].host.env["MWS_DEBUG"] = "plain"
    workstation.start().admit(terminal)
    puppet = terminal.puppet()
    puppet.open(0, "plain", size)
    window = desktop.window("plain")
    for kind, phase in itertools.product(["text", "noise", "video", "game"], [0, 3]):
        puppet.paint(0, size, kind, phase=phase)
        window.expect_pixels(puppet.picture(size, kind, phase=phase))


def test_a_window_that_resizes_itself(desktop, terminal):
    puppet = terminal.puppet()
    puppet.open(0, "restless", (300, 200), before=["ignore-sizes 0"])
    window = desktop.window("restless")
    window.place(0, 0)
    for size in [(301, 200), (64, 333), (777, 31), (300, 200)]:
        puppet.paint(0, size)
        window.expect_pixels(puppet.picture(size))


def halves_agree(pixels):
    return np.array_equal(pixels[:, :HALF], pixels[:, HALF:])


def expect_halves_to_agree(desktop, ready=lambda half: True):
    """The left of the screen is local, and the right remote. Returns the picture of both."""
    try:
        return desktop.watch(lambda p: ready(p[:, :HALF]) and halves_agree(p), "")[:, :HALF]
    except TimeoutError:
        local, remote = np.hsplit(desktop.screenshot(), 2)
        assert ready(local), "the local program never drew it"
        raise AssertionError(describe_difference(remote, local)) from None


class Twins:
    """A local and a remote puppet, side by side over a backdrop, that are told the same things."""

    def __init__(self, desktop, terminal):
        self.desktop = desktop
        self.puppets = [desktop.puppet(), terminal.puppet()]
        desktop.puppet().open(0, "backdrop", desktop.screen.size, "flat", 0x3070B0)
        desktop.window("backdrop").place(0, 0)
        self.last = None

    def open(self, *arguments, **options):
        for side, puppet in enumerate(self.puppets):
            puppet.open(0, f"twin {side}", *arguments, **options)
            self.desktop.window(f"twin {side}").place(side * HALF + 100, 100)
        self.do()

    def do(self, *commands):
        """Each step must change the picture, or it would prove nothing."""
        for puppet in self.puppets:
            for command in commands:
                puppet.do(command)
        self.last = expect_halves_to_agree(self.desktop, lambda p: not np.array_equal(p, self.last))


@pytest.fixture
def twins(desktop, terminal):
    # The cursor would make the halves differ.
    desktop.command("seat * hide_cursor 100")
    return Twins(desktop, terminal)


def test_translucency_and_a_shadow(twins):
    twins.open((333, 222), "alpha", margin=21)
    twins.do("paint 0 text 1 333 222 0")
    twins.do("paint 0 alpha 2 333 222 0")


def test_subsurfaces_move_restack_and_come_back(twins):
    twins.open((301, 201))
    twins.do("subsurface 1 0 20 30", "paint 1 noise 1 101 77 0", "commit 0")
    twins.do("paint 1 noise 2 101 77 0")
    twins.do("subsurface 2 0 70 60", "paint 2 flat 65280 99 55 0", "commit 0")
    twins.do("below 2 1", "commit 0")
    twins.do("subsurface 1 0 133 91", "commit 0")
    twins.do("destroy 1")
    twins.do("subsurface 1 0 5 5", "paint 1 alpha 3 90 90 0", "commit 0")


def test_a_subsurface_that_overhangs_its_window(twins):
    twins.open((221, 141), margin=10)
    twins.do("subsurface 1 0 -31 -17", "paint 1 noise 1 101 77 0", "commit 0")
    twins.do("subsurface 1 0 180 120", "commit 0")
    twins.do("destroy 1")


def test_the_parent_of_a_lone_subsurface_still_gets_frame_callbacks(desktop, terminal):
    puppet = terminal.puppet()
    puppet.open(0, "parent", (200, 100))
    puppet.do("subsurface 1 0 0 0")
    puppet.paint(1, (150, 100), "noise")
    puppet.do("commit 0")
    puppet.do("animate 1 60")
    puppet.do("animate 0 60")
    for _ in range(5):
        puppet.expect("presented 0")
        puppet.expect("presented 1")


def test_viewports_crop_and_stretch(twins):
    twins.open((301, 201), before=["ignore-sizes 0", "viewport 0 13 7 250 150 250 150"])
    twins.do("viewport 0 40 31 250 150 250 150", "paint 0 text 1 301 201 0")
    twins.do(
        "subsurface 1 0 20 30", "viewport 1 0 0 1 1 120 45", "paint 1 flat 65280 1 1 0", "commit 0"
    )
    twins.do("viewport 1 9 9 60 40 60 40", "paint 1 noise 1 101 77 0")


def test_scrolling_in_foot(desktop, terminal):
    desktop.command("seat * hide_cursor 100")
    feet = [Foot(desktop, launch, (601, 403)) for launch in (desktop.host.start, terminal.start)]
    for side, foot in enumerate(feet):
        foot.window.place(side * HALF + 10, 10)
        foot.print("\x1b[?25l")

    chance = random.Random(1)
    for step, line_count in enumerate([5, 40, 1, 1, 3, 200, 7]):
        text = "".join(
            f"\x1b[3{chance.randrange(1, 8)}m{chance.randbytes(chance.randrange(40)).hex()}\n"
            for _ in range(line_count)
        )
        # A patch of a new colour shows that foot has drawn all of it.
        colour = (1, 2, 100 + step)
        for foot in feet:
            foot.print(text + "\x1b[48;2;{};{};{}m  \x1b[m".format(*colour))
        expect_halves_to_agree(desktop, lambda half, c=colour: (half == c).all(axis=2).any())
