"""A program's fault harms no other window, and a terminal's fault harms no program."""

import contextlib
import signal
import subprocess

import pytest

from support.processes import wait_gone
from support.puppet import Puppet

SIZE = (400, 300)


class Neighbours:
    """Two programs in one session, each with a window."""

    def __init__(self, desktop, terminal):
        self.desktop = desktop
        self.mwsc = terminal.start("sh", stdin=subprocess.PIPE, bufsize=0)
        self.culprit, self.culprit_window = self._open("culprit", 600)
        self.bystander, self.window = self._open("bystander", 0)
        self.bystander.do("count-keys 0")
        self.keys = 0

    def _open(self, title, x):
        puppet = Puppet(self.desktop.host, self._launch)
        puppet.open(0, title, SIZE)
        window = self.desktop.window(title)
        window.place(x, 0)
        window.expect_pixels(puppet.picture(SIZE))
        return puppet, window

    def _launch(self, *command):
        self.mwsc.stdin.write(" ".join([*command, "&\n"]).encode())
        return self.mwsc

    def expect_bystander_to_work(self):
        self.window.command("focus")
        for _ in range(5):
            self.desktop.tap("a")
            self.keys += 1
            self.window.expect_pixels(self.bystander.picture(SIZE, phase=self.keys))


@pytest.fixture
def neighbours(desktop, terminal):
    return Neighbours(desktop, terminal)


@pytest.mark.parametrize(
    "fault",
    ["crash", "viewport 0 0 0 9000 9000 10 10\ncommit 0"],
    ids=["crash", "protocol error"],
)
def test_a_broken_program_loses_only_its_own_window(neighbours, fault):
    neighbours.culprit.do("popup 1 0 10 10 50 50 0")
    neighbours.culprit.paint(1, (50, 50))
    neighbours.culprit.do("commit 1")
    neighbours.culprit.expect("presented 1")
    neighbours.culprit.send(fault)
    assert wait_gone([neighbours.culprit.pid])
    neighbours.culprit_window.wait_closed()
    neighbours.expect_bystander_to_work()


@pytest.mark.parametrize("kind", ["text", "noise"])
def test_a_thousand_frames_a_second(neighbours, kind):
    culprit = neighbours.culprit
    culprit.paint(0, SIZE, kind)
    culprit.do("ignore-frames 0")
    culprit.do("animate 0 1000")
    for _ in range(300):
        culprit.expect("committed 0 .*")
    neighbours.expect_bystander_to_work()
    culprit.paint(0, SIZE, seed=9)
    neighbours.culprit_window.expect_pixels(culprit.picture(SIZE, seed=9))


@pytest.mark.parametrize(
    "commands",
    [
        ["shrink 0"],
        ["ignore-sizes 0", "viewport 0 0 0 1 1 1000000 1000000", "paint 0 flat 1 1 1 0"],
    ],
    ids=["shrunk memory", "vast size"],
)
def test_a_picture_that_cannot_be_read_or_sent(neighbours, commands):
    culprit = neighbours.culprit
    # The session may throw the program out, or make do with what it can read.
    with contextlib.suppress(EOFError, BrokenPipeError):
        for command in commands:
            culprit.do(command)
        neighbours.expect_bystander_to_work()
        culprit.quit()
    neighbours.culprit_window.wait_closed()
    neighbours.expect_bystander_to_work()


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "stopped"])
def test_programs_run_on_without_their_terminal(desktop, terminal, number):
    size = (1000, 700)
    puppet = terminal.puppet()
    puppet.open(0, "survivor", size)
    window = desktop.window("survivor")
    window.expect_pixels(puppet.picture(size))
    puppet.process.send_signal(number)

    # Far more than any buffer on the way could hold; each must be taken and released.
    for phase in range(1, 30):
        puppet.paint(0, size, "noise", phase=phase)
        puppet.expect(f"committed 0 {phase}")
    puppet.expect("presented 0")

    if number == signal.SIGSTOP:
        puppet.process.send_signal(signal.SIGCONT)
        window.expect_pixels(puppet.picture(size, "noise", phase=29))
