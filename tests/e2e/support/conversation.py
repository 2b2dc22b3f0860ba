"""Traffic that shows whether an association has come through something unharmed."""

import subprocess

from .puppet import Puppet
from .relay import UP


class Conversation:
    """A remote `cat`, with a window that counts keys, so that traffic flows on every stream."""

    SIZE = (200, 100)

    def __init__(self, desktop, terminal, relay):
        self.desktop, self.relay = desktop, relay

        def launch(program, path):
            return terminal.start(f"{program} {path} & cat", via=relay, stdin=subprocess.PIPE)

        self.puppet = Puppet(terminal.host, launch)
        self.mwsc = self.puppet.process
        self.puppet.open(0, "counter", self.SIZE, before=["count-keys 0"])
        self.window = desktop.window("counter")
        self.count = 0
        self.exchange()
        self.first_words = self.mwsc.err.text

    def exchange(self):
        for _ in range(5):
            self.count += 1
            self.desktop.tap("a")
            self.mwsc.stdin.write(b"line %d\n" % self.count)
            self.mwsc.stdin.flush()
            self.mwsc.out.expect(f"line {self.count}")
            self.window.expect_pixels(self.puppet.picture(self.SIZE, phase=self.count))

    def expect_nothing_changed(self):
        self.exchange()
        assert self.mwsc.out.items == [f"line {n + 1}" for n in range(self.count)]
        assert self.puppet.events.items.count("key 30 1") == self.count
        assert self.mwsc.err.text == self.first_words
        # Only an INIT has a verification tag of zero.
        up = [p.data for p in self.relay.packets.items if p.direction == UP]
        assert len({data for data in up if data[4:8] == bytes(4)}) == 1
