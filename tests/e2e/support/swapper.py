"""Drives mws-swapper. Its commands are listed at the end of each file in tools/swapper."""

from .puppet import Puppet

SUCCESS, SUBOPTIMAL, OUT_OF_DATE = 0, 1000001003, -1000001004
INITIALIZATION_FAILED, EXTENSION_NOT_PRESENT = -3, -7
SURFACE_LOST, WINDOW_IN_USE = -1000000000, -1000000001
IMMEDIATE, MAILBOX, FIFO, FIFO_RELAXED = range(4)

VALIDATED = ["env", "MWS_DEBUG=log", "VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation"]


def filled(colour, size=None):
    """A test of a window's pixels."""
    return lambda pixels: (pixels == colour).all() and size in (None, pixels.shape[1::-1])


class Swapper(Puppet):
    """Runs under the validation layer, which sees what ours passes down. `prefix` goes to env."""

    def __init__(self, host, start, *prefix):
        super().__init__(host, lambda _, path: start(*VALIDATED, *prefix, "mws-swapper", path))

    def ask(self, answer, *command):
        self.do(*command)
        line = next(line for line in reversed(self.events.items) if line.startswith(answer))
        return [int(word) for word in line.split()[1:]]

    def bind(self, session_error=0, window_error=0, stream_error=0):
        return self.ask("bound", "bind", session_error, window_error, stream_error)[0]

    def open_x11(self, size, margin=-1, mapped=True):
        assert self.ask("bound", "x11", *size, margin) == [SUCCESS]
        self.do("map", int(mapped))

    def swapchain(self, mode=FIFO):
        """Returns its size."""
        result, *size = self.ask("swapchain", "swapchain", mode)
        assert result == SUCCESS
        return tuple(size)

    def draw(self, colour, frames=1):
        """Stops at the first result that is not SUCCESS, and returns it."""
        return self.ask("drew", "draw", int.from_bytes(bytes(colour)), frames)[0]

    def route(self):
        """What the layer says of the next X11 swapchain."""
        return self.process.err.expect(r"mws-wsi: window \w+ (.*)")[1]

    def finish(self):
        """Has it destroy everything, and checks that validation found nothing."""
        self.quit()
        self.events.wait_closed()
        assert self.process.finish() == 0
        assert "Validation" not in self.events.text + self.process.err.text
