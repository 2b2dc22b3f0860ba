"""A program that is to live through a fault, and show that it has."""

import itertools

from .sessions import status

SIZE = (200, 100)


class Survivor:
    """A puppet with a window, in a session of its own. `mwsc` is its latest terminal."""

    def __init__(self, desktop, terminal, host=None, beside=None, **how):
        self.desktop, self.terminal, self.how = desktop, terminal, how
        self.puppet = terminal.puppet(beside, **how)
        self.mwsc = self.puppet.process
        self.puppet.open(0, "survivor", SIZE)
        self._phases = itertools.count()
        self.expect_to_work()
        (found,) = status(host or terminal.workstation.host)
        self.session, self.monitor = found["id"], found["monitor"]

    def resume(self):
        self.mwsc = self.terminal.start(arguments=[f"--resume={self.session}"], **self.how)
        return self.mwsc

    def expect_to_work(self):
        phase = next(self._phases)
        self.puppet.paint(0, SIZE, phase=phase)
        window = self.desktop.window("survivor", pid=self.mwsc.pid)
        window.expect_pixels(self.puppet.picture(SIZE, phase=phase))
        self.puppet.events.skip()
        self.desktop.tap("a")
        self.puppet.expect("key 30 0")
