"""mwsc --screenshot, which needs no display."""

import numpy as np
from PIL import Image

from support.processes import wait_gone


def load(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def test_a_screenshot_is_exact_and_ends_the_session(terminal):
    path, size = terminal.host.home / "my picture.png", (333, 217)
    puppet = terminal.puppet(arguments=["--screenshot", path])
    wanted = puppet.picture(size, "video")
    puppet.open(0, "model", size, "video")
    assert puppet.process.finish() == 0
    assert np.array_equal(load(path), wanted)
    assert wait_gone([puppet.pid])


def test_a_screenshot_of_foot_waits_for_its_text(terminal):
    script = r"printf '\033[48;2;1;2;3m  '; exec cat"
    result = terminal.run("foot", "sh", "-c", script, arguments=["--screenshot", "foot.png"])
    assert result.returncode == 0, result.stderr
    assert (load(terminal.host.home / "foot.png") == (1, 2, 3)).all(axis=2).any()


def test_a_screenshot_of_no_window_fails(terminal):
    result = terminal.run("true", arguments=["--screenshot", "nothing.png"])
    assert result.returncode != 0
    assert "window" in result.stderr
    assert not (terminal.host.home / "nothing.png").exists()


def test_a_screenshot_that_cannot_be_saved_names_the_file(terminal):
    result = terminal.run("foot", arguments=["--screenshot", "missing/foot.png"])
    assert result.returncode == 255
    assert "missing/foot.png" in result.stderr
