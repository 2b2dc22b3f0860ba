"""Waiting for things to happen. A time limit only ever turns a hang into a failure."""

import os
import re
import threading
import time

TIMEOUT = float(os.environ.get("MWS_TEST_TIMEOUT", 30))


class Log:
    """A list that another thread appends to, and that a test can wait on."""

    def __init__(self, name):
        self.name = name
        self.items = []
        self.position = 0
        self._closed = False
        self._changed = threading.Condition()

    def append(self, item):
        with self._changed:
            self.items.append(item)
            self._changed.notify_all()

    def close(self):
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def wait_closed(self, timeout=TIMEOUT):
        with self._changed:
            if not self._changed.wait_for(lambda: self._closed, timeout):
                raise TimeoutError(f"{self.name} never ended")

    def skip(self):
        """Makes `take` ignore all that has come so far."""
        self.position = len(self.items)

    def take(self, test, what, timeout=TIMEOUT):
        """Waits for the next item for which `test` gives something true, and returns that."""
        deadline = time.monotonic() + timeout
        with self._changed:
            while True:
                while self.position < len(self.items):
                    self.position += 1
                    if result := test(self.items[self.position - 1]):
                        return result
                if self._closed:
                    raise EOFError(f"{self.name} ended without {what}{self._tail()}")
                if not self._changed.wait(deadline - time.monotonic()):
                    raise TimeoutError(f"{self.name} never gave {what}{self._tail()}")

    def _tail(self):
        return "".join(f"\n  {str(item)[:200]}" for item in self.items[-12:])


class Lines(Log):
    """The lines of a binary stream, as they arrive."""

    def __init__(self, name, stream):
        super().__init__(name)
        threading.Thread(target=self._read, args=[stream], daemon=True).start()

    def _read(self, stream):
        try:
            with stream:
                for line in stream:
                    self.append(line.decode(errors="replace").removesuffix("\n"))
        except ConnectionResetError:
            pass
        finally:
            self.close()

    @property
    def text(self):
        return "".join(line + "\n" for line in self.items)

    def expect(self, pattern, timeout=TIMEOUT):
        """Waits for the next line in which the regular expression is found; returns the match."""
        return self.take(re.compile(pattern).search, repr(pattern), timeout)


def eventually(test, what, timeout=TIMEOUT):
    """Polls, for the few things that announce nothing, such as a file or a process."""
    deadline = time.monotonic() + timeout
    while not (result := test()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still waiting for {what}")
        time.sleep(0.01)
    return result
