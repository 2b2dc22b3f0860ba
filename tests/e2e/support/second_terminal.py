"""The terminal in tests/second, put to work on a test's workstation."""

import itertools
import shlex

import numpy as np

from second.identity import Identity
from second.terminal import EXACT, SecondTerminal

from .events import TIMEOUT, eventually
from .puppet import Puppet

# It hides the cursor, which would show the focus. Each line scrolls the window, and the line
# "end" leaves a cell in MARKER's colour.
SCRIPT = r"""printf '\033[?25l'; touch "$0.ready"
while read -r line; do
    echo "$line" >>"$0"
    seq -f "%g $line" 40
    [ "$line" != end ] || printf '\033[48;2;1;2;3m \033[m'
done"""
MARKER = 1, 2, 3

_numbers = itertools.count()


class Dialer:
    """Each call makes a SecondTerminal that the workstation admits."""

    def __init__(self, workstation):
        self.workstation, self.host = workstation, workstation.host
        self.identity = Identity()
        workstation.admit(self.identity)

    def __call__(self, log_in=True, via=None, wishes=EXACT, **sctp_options):
        target = via or self.workstation
        address = target.address, target.port
        second = SecondTerminal(address, self.identity, TIMEOUT, **sctp_options)
        self.host.sandbox.cleanups.callback(second.close)
        if log_in:
            second.log_in(self.host.account.pw_name, wishes)
        return second

    def puppet(self, second):
        second.describe()
        return Puppet(self.host, lambda *argv: second.run(shlex.join(argv)))


class Typist:
    """A focused foot of 500 by 300 pixels, whose lines go to the file `typed`."""

    def __init__(self, dial, second):
        self.dial, self.second = dial, second
        self.title = f"typist-{next(_numbers)}"
        self.typed = dial.host.home / self.title
        second.describe()
        foot = ["foot", "-T", self.title, "-o", "resize-by-cells=no"]
        second.run(shlex.join([*foot, "sh", "-c", SCRIPT, self.title]))
        self.window = second.window(self.title)
        second.configure(self.window, (500, 300))
        second.until(lambda: np.shape(second.pixels(self.window)) == (300, 500, 3))
        second.focus(self.window)
        eventually(self.typed.with_suffix(".ready").exists, "foot's shell")

    def type(self, text):
        self.second.type(self.window, text)

    def resume(self):
        """Carries on from a new terminal."""
        session, self.second = self.second.session, self.dial()
        assert session in self.second.offered()
        self.second.resume(session)
        self.window = self.second.window(self.title)
        self.second.focus(self.window)
        return self

    def shows_marker(self):
        pixels = self.second.pixels(self.window)
        return pixels is not None and (pixels == MARKER).all(axis=2).any()

    def finish(self):
        """Returns the window's last picture, and every line that was typed before."""
        self.type("end\n")
        self.second.until(self.shows_marker)
        return self.second.pixels(self.window), self.typed.read_text().splitlines()[:-1]
