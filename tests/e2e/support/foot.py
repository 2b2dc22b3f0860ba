"""foot, a real terminal emulator, with its two ends in the test's hands."""

import itertools
import os

from .events import eventually

_numbers = itertools.count()


class Foot:
    """Shows what is given to `print`, and gathers, raw, what is typed into it.

    `launch(*command)` starts it, here or remotely, and returns a Process.
    """

    def __init__(self, desktop, launch, size=(600, 400)):
        host, name = desktop.host, f"foot-{next(_numbers)}"
        self._input, output = host.home / f"{name}.in", host.home / f"{name}.out"
        os.mkfifo(output)
        # Open for reading too, so that this need not wait for foot.
        self._output = os.open(host.give(output), os.O_RDWR)
        host.sandbox.cleanups.callback(os.close, self._output)
        script = f"stty raw -echo opost; cat {output} & exec cat >{self._input}"
        self.process = launch("foot", "-T", name, "-w", "{}x{}".format(*size), "sh", "-c", script)
        self.window = desktop.window(name)
        eventually(self._input.exists, "foot's shell")

    def print(self, text):
        os.write(self._output, text.encode())

    def typed(self, test):
        """Waits until all that has been typed passes `test`, or ends with it; returns it all."""
        passes = test if callable(test) else lambda text: text.endswith(test)

        def read():
            return self._input.read_text(errors="replace")

        try:
            eventually(lambda: passes(read()), "")
        except TimeoutError:
            raise AssertionError(f"foot got only {read()!r}") from None
        return read()
